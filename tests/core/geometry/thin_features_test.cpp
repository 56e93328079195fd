#include <gtest/gtest.h>

#include <Eigen/LU>

#include "core/geometry/mesher.h"
#include "core/geometry/simplex/quadrature.h"
#include "core/geometry/solid/crossings.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

struct Measures {
  int cells = 0;
  double volume = 0;      ///< Infinite if a cell is inside out.
  double robin_area = 0;  ///< Of the walls that have a Robin coefficient.
  double misplaced = 0;
};

Measures measured(const std::string& document) {
  const domain::Domain domain = read(document);
  const mesh::Options options{
      .order = 4, .band = 10, .coarseness = 1.2, .most_misplaced = 1e-7, .cells = &tuning_for(3).cells};
  const mesh::Mesh mesh = mesh::build_mesh(domain, {}, options);
  const double size = mesh.frame.size;
  Measures result{.cells = count(mesh.cells), .misplaced = mesh.misplaced * std::pow(size, 3)};
  const simplex::Rule& rule = simplex::quadrature(3, 10);
  const simplex::Rule& flat = simplex::quadrature(2, 10);
  for (const mesh::Cell& cell : mesh.cells) {
    const double sign = mesh.place(cell, mesh.center()).jacobian.determinant() > 0 ? 1 : -1;
    for (int i = 0; i < count(rule.points); ++i) {
      const double jacobian = sign * mesh.place(cell, rule.points[i]).jacobian.determinant();
      result.volume += jacobian > 0 ? rule.weights[i] * jacobian * std::pow(size, 3) : kInfinity;
    }
    for (int side = 0; side < 4; ++side) {
      if (cell.marks[side] == mesh::kNone || mesh.boundaries[cell.marks[side]].wall.robin == 0) continue;
      for (int i = 0; i < count(flat.points); ++i) {
        const auto place = mesh.place(cell, simplex::on_entity(mesh::facet_entity(3, side), flat.points[i]));
        result.robin_area += flat.weights[i] * mesh::area_normal(place.jacobian, 3, side).norm() * square(size);
      }
    }
  }
  return result;
}

/// Cells as small as the fillet would be a hundred times as many at the least radius as at the greatest.
TEST(ThinFeatures, FilletsCostLittleHoweverSmall) {
  for (const double radius : {0.03, 0.01, 0.003}) {
    const Measures box = measured(fmt::format(
        "body: [{{prism: {{from: [0, 0, 0], to: [1, 0, 0], up: [0, 0, 1], section: {{polygon: {{rounding: {}, "
        "points: [[0, 0], [0.7, 0], [0.7, 0.5], [0, 0.5]]}}}}}}}}]",
        radius));
    EXPECT_NEAR(box.volume, 0.35 - (4 - kPi) * square(radius), 1e-6) << radius;
    EXPECT_LT(box.cells, 800) << radius;
  }
}

TEST(ThinFeatures, APipeOfThinSheetCostsLittle) {
  for (const double steel : {0.01, 0.003}) {
    const Measures shell = measured(
        fmt::format("body: [{{cylinder: {{from: [0, 0, 0], to: [1, 0, 0], radius: 0.3}}}}]\n"
                    "obstacles: [{{cylinder: {{from: [0, 0.1, 0], to: [0.3, 0.1, 0], radius: {}}},\n"
                    "             less: [{{cylinder: {{from: [0, 0.1, 0], to: [0.3, 0.1, 0], radius: 0.08}}}}]}}]",
                    0.08 + steel));
    EXPECT_NEAR(shell.volume, kPi * (0.09 - 0.3 * steel * (0.16 + steel)), 1e-6) << steel;
    EXPECT_LT(shell.cells, 5000) << steel;
  }
}

/// OpenCASCADE loses the volume that winds through these, unless their openings are spanned.
TEST(ThinFeatures, TubesMayButtAgainstBaffles) {
  const Measures muffler = measured(R"(
body: [{cylinder: {from: [0, 0, 0], to: [1, 0, 0], radius: 0.3}}]
obstacles:
  - plate: {at: [0.25, 0, 0], normal: [1, 0, 0], up: [0, 0, 1], section: {disk: {center: [0, 0], radius: 0.3},
            less: [{disk: {center: [-0.14, 0], radius: 0.08}, repeat: {count: 2, step: [0.28, 0]}}]}}
    repeat: {count: 2, step: [0.5, 0, 0]}
  - tube: {from: [0, -0.14, 0], to: [0.75, -0.14, 0], radius: 0.08}
  - {tube: {from: [0.25, 0.14, 0], to: [0.6, 0.14, 0], radius: 0.08}, wall: {robin: 1}})");
  EXPECT_NEAR(muffler.volume, kPi * 0.09, 1e-6);
  EXPECT_NEAR(muffler.robin_area, 2 * 2 * kPi * 0.08 * 0.35, 1e-5);
}

TEST(ThinFeatures, EqualBoresCross) {
  const Measures cross = measured(
      "body: [{cylinder: {from: [-1, 0, 0], to: [1, 0, 0], radius: 0.3}},\n"
      "       {cylinder: {from: [0, -1, 0], to: [0, 1, 0], radius: 0.3}}]");
  EXPECT_NEAR(cross.volume, 4 * kPi * 0.09 - 16 * 0.027 / 3, 1e-5);
}

TEST(Boundaries, CutOnlyTheWallsThatTheyCross) {
  const std::string ball = "body: [{ball: {center: [0, 0, 0], radius: 1}}]\n";
  // A sphere a little larger than the wall would leave a thin shell, if it cut the volumes.
  const Measures whole = measured(ball + "boundaries: [{ball: {center: [0, 0, 0], radius: 1.002}, wall: {robin: 1}}]");
  EXPECT_NEAR(whole.robin_area, 4 * kPi, 1e-5);
  EXPECT_EQ(whole.cells, measured(ball).cells);
  const Measures cap = measured(ball + "boundaries: [{box: {from: [0.4, -2, -2], to: [2, 2, 2]}, wall: {robin: 1}}]");
  EXPECT_NEAR(cap.robin_area, 2 * kPi * 0.6, 1e-5);
}

TEST(Boundaries, CountASliverThatTheyLeaveOut) {
  const Measures box = measured(
      "body: [{box: {from: [0, 0, 0], to: [1, 1, 1]}}]\n"
      "boundaries: [{box: {from: [0.999995, -1, -1], to: [2, 2, 2]}, wall: {robin: 1}}]");
  EXPECT_NEAR(box.robin_area, 1, 1e-9);
  EXPECT_GT(box.misplaced, 0);
  EXPECT_LT(box.misplaced, 4 * 5e-6);
}

TEST(Crossings, AreFoundWhereTrianglesPierceOrFoldButNotWhereTheyMeet) {
  const mesh::Triangle base{{1, 2, 3}, {{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}}};
  const auto beside = [&](const mesh::Triangle& other) { return mesh::find_crossings({base, other}); };
  const auto pierced = beside({{4, 5, 6}, {{{0.2, 0.2, -1}, {0.2, 0.2, 1}, {3, 3, 1}}}});
  ASSERT_EQ(count(pierced), 1);
  EXPECT_NEAR(pierced[0].place.z(), 0, 1e-15);
  EXPECT_EQ(count(beside({{1, 2, 4}, {{{0, 0, 0}, {1, 0, 0}, {0.5, 0.5, 1e-4}}}})), 1);
  EXPECT_TRUE(beside({{1, 2, 4}, {{{0, 0, 0}, {1, 0, 0}, {0.5, -0.5, 0}}}}).empty());
  EXPECT_TRUE(beside({{1, 4, 5}, {{{0, 0, 0}, {0.3, 0.3, 0.01}, {0.1, 0.5, 0.01}}}}).empty());
}

}  // namespace
}  // namespace waveport::test
