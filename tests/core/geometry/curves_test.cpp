#include "core/geometry/curves/arrangement.h"

#include <algorithm>
#include "core/geometry/curves/surface.h"
#include "core/geometry/mesh/size_field.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using geometry::Vector2;

geometry::Outline circle(double x, double y, double radius) {
  return geometry::outline_of(domain::Ellipse{{x, y, 0}, {radius, radius}, 0}, {});
}

TEST(Arcs, MeetWhereTwoCirclesCrossOrTouch) {
  Draw between(1);
  for (int trial = 0; trial < 40; ++trial) {
    const double radius = between(0.1, 0.4);
    const double angle = between(0, 2 * kPi);
    const bool touches = trial % 4 == 0;
    const double distance = touches ? 0.5 + radius : between(0.51 - radius, 0.49 + radius);
    const Vector2 axis(std::cos(angle), std::sin(angle));
    const std::vector<Vector2> points =
        meeting_points(circle(0, 0, 0.5).arcs[0], circle(distance * axis.x(), distance * axis.y(), radius).arcs[0]);
    // The common chord lies this far along the line of the centres.
    const double along = (square(distance) + 0.25 - square(radius)) / (2 * distance);
    const double aside = touches ? 0 : std::sqrt(0.25 - square(along));
    for (const double side : {-aside, aside}) {
      const Vector2 expected = along * axis + side * geometry::left_of(axis);
      EXPECT_TRUE(std::ranges::any_of(points, [&](const Vector2& point) {
        return (point - expected).norm() < (touches ? geometry::kTouchUncertainty : 1e-12);
      })) << trial;
    }
    for (const Vector2& point : points) EXPECT_NEAR(point.dot(axis), along, 1e-8) << trial;
  }
}

TEST(Arrangement, KeepsASharedSideOnceAndKnowsWhatLiesOnEachSide) {
  const geometry::Arrangement cut = geometry::arrange({geometry::outline_of({{0, 0}, {1, 0}, {1, 1}, {0, 1}}),
                                                       geometry::outline_of({{1, 0.5}, {2, 0.5}, {2, 2}, {1, 2}})});
  // Euler's formula for a connected plane graph with two bounded faces.
  EXPECT_EQ(count(cut.vertices) - count(cut.pieces), -1);
  double shared = 0;
  for (const geometry::Arrangement::Piece& piece : cut.pieces) {
    if (count(piece.owners) < 2) continue;
    shared += (piece.arc.at(1) - piece.arc.at(0)).norm();
    EXPECT_EQ(piece.inside[0][0], piece.arc.tangent(0).y() > 0);
    EXPECT_NE(piece.inside[0][0], piece.inside[0][1]);
  }
  EXPECT_DOUBLE_EQ(shared, 0.5);
}

/// The length of the pieces that have some outline on one side and none on the other.
double perimeter_of_union(const geometry::Arrangement& cut) {
  double length = 0;
  for (const auto& [arc, ends, owners, inside] : cut.pieces) {
    if ((std::ranges::contains(inside[0], true)) == (std::ranges::contains(inside[1], true))) continue;
    length += (arc.at(arc.to()) - arc.at(arc.from())).norm();
  }
  return length;
}

TEST(Arrangement, OfAUnionHasItsOutlineAndLittleElse) {
  for (int seed = 0; seed < 6; ++seed) {
    Draw between(seed);
    std::vector<geometry::Outline> outlines;
    for (int i = 0; i < 24; ++i) {
      const double x = between(-0.2, 0.2);
      const double y = between(-0.2, 0.2);
      const double size = between(0.2, 0.3);
      // The polygon is a dart, which is not convex.
      outlines.push_back(
          i % 3 > 0
              ? circle(x, y, size)
              : geometry::outline_of({{x - size, y - size}, {x + size, y}, {x - size, y + size}, {x - size / 2, y}}));
    }
    const geometry::Arrangement whole = geometry::arrange(outlines);
    const geometry::Arrangement united = geometry::arrange(outlines, [](int, int) { return true; });
    EXPECT_NEAR(perimeter_of_union(united), perimeter_of_union(whole), 1e-12) << seed;
    EXPECT_LT(10 * count(united.pieces), count(whole.pieces)) << seed;
  }
}

TEST(Surfaces, ProjectOntoTheCircleInWhichAPlaneCutsABall) {
  std::vector<geometry::Surface> both = geometry::curved_surfaces(domain::Ball{{0, 0, 0}, 1}, {});
  both.push_back(geometry::plane_through({0, 0, 0.6}, {0, 0, 1}));
  EXPECT_LT((geometry::project({0.45, 0.6, 0.7}, both) - Eigen::Vector3d(0.48, 0.64, 0.6)).norm(), 1e-13);
}

TEST(SizeField, IsTheLeastThatAnySourceAsksFor) {
  Draw between(2);
  mesh::SizeField field(0.2, 0.6);
  std::vector<std::pair<mesh::Vector, double>> sources;
  for (int i = 0; i < 600; ++i) {
    const auto& [place, size] =
        sources.emplace_back(mesh::Vector(std::cos(i / 40.0), std::sin(i / 31.0), 0), between(0.001, 0.05));
    field.require(place, size);
  }
  for (int i = 0; i < 300; ++i) {
    const mesh::Vector point{between(-1, 1), between(-1, 1), 0};
    double least = 0.2;
    for (const auto& [place, size] : sources) least = std::min(least, size + 0.6 * (point - place).norm());
    EXPECT_NEAR(field.at(point), least, 1e-14);
  }
}

}  // namespace
}  // namespace waveport::test
