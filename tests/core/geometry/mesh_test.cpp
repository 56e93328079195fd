#include <Eigen/LU>
#include <set>

#include "core/discretisation/grading/grading.h"
#include "core/geometry/mesher.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

TEST(Quadrature, IsExactUpToItsDegree) {
  for (int dimension = 1; dimension <= 3; ++dimension) {
    for (int degree = 0; degree <= 27; degree += 3) {
      // Dirichlet's integral: ∫ l₀^a l₁^b = a! b! / (a + b + d)!.
      const simplex::Rule& rule = simplex::quadrature(dimension, degree);
      const int a = degree / 3;
      double sum = 0;
      for (int i = 0; i < count(rule.points); ++i) {
        sum += rule.weights[i] * std::pow(rule.points[i][0], a) * std::pow(rule.points[i][dimension], degree - a);
      }
      const double exact = std::tgamma(a + 1) * std::tgamma(degree - a + 1) / std::tgamma(degree + dimension + 1);
      EXPECT_NEAR(sum / exact, 1, 1e-13) << dimension << " " << degree;
    }
  }
}

TEST(Basis, HasTheGradientsOfItsValues) {
  const simplex::Barycentric point(0.1, 0.2, 0.3, 0.4);
  const simplex::Barycentric step = 1e-6 * simplex::Barycentric(-1, 0, 1, 0);
  const simplex::Table table =
      simplex::tabulate(3, 6, std::vector<simplex::Barycentric>{point, point + step, point - step});
  EXPECT_EQ(table.values.cols(), 84);
  EXPECT_LT(((table.values.row(1) - table.values.row(2)) / 2e-6 - table.derivatives[1].row(0)).norm(), 1e-8);
}

mesh::Mesh meshed(const std::string& document) {
  const domain::Domain domain = read(document);
  const std::vector<mesh::Opening> openings = mesh::openings_of(domain);
  mesh::Options options{.order = 5, .digits = 4, .band = 10, .cells = &tuning_for(domain.dimension).cells};
  options.ends.assign(openings.size(), {0.25, 0.4});
  mesh::Mesh mesh = mesh::build_mesh(domain, openings, options);
  grade(mesh, domain, options);
  return mesh;
}

/// Every Jacobian must keep one sign within its cell.
double volume_of(const std::string& document) {
  const mesh::Mesh mesh = meshed(document);
  const simplex::Rule& rule = simplex::quadrature(mesh.dimension, mesh.dimension == 2 ? 24 : 10);
  double sum = 0;
  for (const mesh::Cell& cell : mesh.cells) {
    const double sign = mesh.place(cell, mesh.center()).jacobian.determinant() > 0 ? 1 : -1;
    for (int i = 0; i < count(rule.points); ++i) {
      const double jacobian = sign * mesh.place(cell, rule.points[i]).jacobian.determinant();
      sum += jacobian > 0 ? rule.weights[i] * jacobian : kInfinity;
    }
  }
  return sum * std::pow(mesh.frame.size, mesh.dimension);
}

TEST(Mesh, HasTheExactAreaOfAwkwardShapes) {
  const std::string box = "body: [{rectangle: {from: [-2, -1], to: [2, 1]}}]\n";
  const std::vector<std::pair<std::string, double>> cases{
      {"body: [{ellipse: {center: [1, 2], radii: [3, 0.2], angle: 25}}]", 0.6 * kPi},
      {"body: [{rectangle: {from: [0, 0], to: [1, 1]}}, {rectangle: {from: [1, 0], to: [2, 3]}}]", 4},
      {"body: [{disk: {center: [0, 0], radius: 1}}, {rectangle: {from: [0, -1], to: [3, 1]}}]", 6 + kPi / 2},
      {"body: [{disk: {center: [0, 0], radius: 1}}, {disk: {center: [1, 0], radius: 1}}]",
       4 * kPi / 3 + std::sqrt(0.75)},
      {"body: [{disk: {center: [0, 0], radius: 1}}]\nregions: [{disk: {center: [0, 0], radius: 1}, density: 2}]", kPi},
      {"body: [{curve: {x: '(1 + 0.3*cos(5*t))*cos(t)', y: '(1 + 0.3*cos(5*t))*sin(t)', t: [0, 2*pi]}}]", 1.045 * kPi},
      {"body: [{curve: {x: 'cos(t)', y: 'sin(t) + 0.5*abs(cos(t))', t: [1, 1 + 2*pi]}}]", kPi},
      {"body: [{curve: {x: 't - t^3', y: '1 - t^2', t: [-1, 1]}}]", 8.0 / 15},
      {box + "obstacles: [{disk: {center: [0, 0.4999], radius: 0.5}}]", 8 - kPi / 4},
      {box + "obstacles: [{disk: {center: [0.3, 0.5], radius: 0.5}}]", 8 - kPi / 4},
      {box + "obstacles: [{disk: {center: [0, 1], radius: 0.5}}, {disk: {center: [1, 0], radius: 1e-4}}]",
       8 - kPi / 8 - kPi * 1e-8},
      {box + "obstacles: [{disk: {center: [-0.3, 0], radius: 0.3}}, {disk: {center: [0.3, 0], radius: 0.3}}]",
       8 - 0.18 * kPi},
      {box + "obstacles: [{plate: {from: [0, -3], to: [0, 0.5]}}, {plate: {from: [-1, 0], to: [1, 0]}}]", 8},
      {box + "obstacles: [{rectangle: {from: [-1, 0], to: [1, 1e-5]}}]", 8 - 2e-5}};
  for (const auto& [document, area] : cases) {
    EXPECT_EQ(refusal([text = document, expected = area] { EXPECT_NEAR(volume_of(text), expected, 1e-10) << text; }),
              "nothing was thrown")
        << document;
  }
}

TEST(Mesh, UntanglesDisksBesideAWallHoweverCoarseItIs) {
  for (int seed = 0; seed < 20; ++seed) {
    Draw between(seed);
    std::string document = "body: [{rectangle: {from: [0, 0], to: [8, 3]}}]\nobstacles:\n";
    for (int i = 1; i < 8; ++i)
      document += fmt::format("  - disk: {{center: [{}, {}], radius: 0.15}}\n", i, between(0.2, 0.4));
    const mesh::Mesh mesh = mesh::build_mesh(read(document), {}, {.coarseness = between(1.5, 4)});
    for (const simplex::Patch& patch : mesh.patches) EXPECT_GT(patch.least_stretch(), 0) << seed;
  }
}

TEST(Mesh, HasTheVolumeOfCurvedSolids) {
  const std::string box = "body: [{box: {from: [-1, -1, -1], to: [1, 1, 1]}}]\n";
  const std::vector<std::pair<std::string, double>> cases{
      {"body: [{ball: {center: [1, 2, 3], radius: 1}}]", 4 * kPi / 3},
      {"body: [{cone: {from: [0, 0, 0], to: [1, 2, 2], radii: [1, 0.5]}}]", 1.75 * kPi},
      {"body: [{cone: {from: [0, 0, 0], to: [0, 0, 1], radii: [1, 0]}}]", kPi / 3},
      {"body: [{cylinder: {from: [0, 0, 0], to: [1, 0, 0], radius: 1}}, {ball: {center: [0, 0, 0], radius: 1}}]",
       5 * kPi / 3},
      {"body: [{box: {from: [0, 0, 0], to: [1, 1, 1]}}, {box: {from: [1, 0, 0], to: [2, 2, 1]}}]", 3},
      {"body: [{prism: {from: [0, 0, 0], to: [0, 1, 0], up: [1, 0, 0], section: {ellipse: {center: [1, 0], radii: "
       "[0.5, 1], angle: 20}}}}]",
       kPi / 2},
      {"body: [{prism: {from: [0, 0, 0], to: [0, 0, 1], up: [0, 1, 0], section: {curve: {x: cos(t), y: 0.7*sin(t), t: "
       "[0, 2*pi]}}}}]",
       0.7 * kPi},
      {box + "obstacles: [{ball: {center: [0, 0, 0.45], radius: 0.5}}]", 8 - kPi / 6},
      {box + "obstacles: [{ball: {center: [0, 0, 1], radius: 0.5}}]\nregions: [{ball: {center: [0, 0, -0.3], radius: "
             "0.4}, density: 2}]",
       8 - kPi / 12}};
  for (const auto& [document, volume] : cases) {
    EXPECT_EQ(refusal([text = document, expected = volume] { EXPECT_NEAR(volume_of(text), expected, 2e-5) << text; }),
              "nothing was thrown")
        << document;
  }
}

TEST(Mesh, HasTheVolumeOfSolidsThatComeToAPoint) {
  const std::string box = "body: [{box: {from: [-1, -1, -1], to: [1, 1, 1]}}]\n";
  const std::string spike = "{cone: {from: [0, 0.1, -1], to: [0, 0.1, 0], radii: [0.3, 0]}";
  const std::vector<std::pair<std::string, double>> cases{
      {"body: [{cone: {from: [0, 0, 0], to: [2, 0, 0], radii: [1, 0]}}]", 2 * kPi / 3},
      {box + "obstacles: [" + spike + ", wall: dirichlet}]", 8 - 0.03 * kPi},
      {box + "regions: [" + spike + ", density: 2}]", 8},
      {box + "obstacles: [" + spike + "}, {cone: {from: [0, 0.1, 1], to: [0, 0.1, 0], radii: [0.3, 0]}}]",
       8 - 0.06 * kPi},
      {box + "obstacles: [{cone: {from: [0, 0, -1], to: [0, 0, 1], radii: [0.3, 0]}}]", 8 - 0.06 * kPi},
      {box + "obstacles: [{revolution: {at: [0, 0, 0], axis: [1, 2, 2], profile: {polygon: {points: [[-0.5, 0], [0.5, "
             "0], "
             "[0, 0.3]]}}}}]",
       8 - 0.03 * kPi}};
  for (const auto& [document, volume] : cases) {
    EXPECT_EQ(refusal([text = document, expected = volume] { EXPECT_NEAR(volume_of(text), expected, 2e-5) << text; }),
              "nothing was thrown")
        << document;
  }
}

/// The union of n disks of radius r about a circle of radius c is 2n equal parts, each a triangle and a sector.
TEST(Mesh, HasTheExactAreaOfARosette) {
  const double half = kPi / 300;
  const double turn = half + std::asin(0.1 * std::sin(half) / 0.3);
  EXPECT_NEAR(volume_of("body: [{disk: {center: [0.1, 0], radius: 0.3}, repeat: {count: 300, center: [0, 0]}}]"),
              300 * (0.1 * 0.3 * std::sin(turn) + 0.3 * 0.3 * turn), 1e-10);
}

TEST(Mesh, LeavesOutWhatLaterRegionsHideWithoutCallingThemIdle) {
  const std::string regions =
      "body: [{rectangle: {from: [-2, -2], to: [2, 2]}}]\nregions:\n"
      "- {disk: {center: [0, 0], radius: 0.2}, density: 2}\n- {disk: {center: [0.1, 0], radius: 0.2}, potential: 2}\n"
      "- {disk: {center: [3, 0], radius: 0.2}, density: 2}\n- {disk: {center: [0, 0], radius: 1}, density: 3}\n";
  const mesh::Mesh mesh = meshed(regions);
  std::set<std::vector<int>> used;
  for (const mesh::Cell& cell : mesh.cells) used.insert(mesh.materials[cell.material]);
  EXPECT_EQ(used, (std::set<std::vector<int>>{{}, {1, 3}, {3}}));
  EXPECT_EQ(mesh.idle_regions, std::vector{2});
}

/// Each cube of a slanted row adds what the one before it does not hold.
TEST(Mesh, HasTheVolumeOfACrowdOfObstacles) {
  std::string document = "body: [{box: {from: [-1, -1, -1], to: [3, 3, 2]}}]\nobstacles:\n";
  for (int i = 0; i < 9; ++i)
    document += fmt::format("- box: {{from: [{0}, {0}, 0], to: [{1}, {1}, 1]}}\n", 0.125 * i, 1 + 0.125 * i);
  EXPECT_NEAR(volume_of(document), 48 - 1 - 8 * (1 - square(0.875)), 1e-9);
  EXPECT_TRUE(meshed(document).idle_obstacles.empty());
}

TEST(Mesh, RefusesWhatIsNoWaveguide) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {channel() + "obstacles: [{disk: {center: [0, 0], radius: 1.2}}]", "cuts the guide in two"},
      {channel() + "obstacles: [{disk: {center: [0, 0], radius: 1}}]", "cuts the guide in two"},
      {channel() + "obstacles: [{plate: {from: [0, -1], to: [0.3, 1]}}]", "cuts the guide in two"},
      {"body: [{disk: {center: [0, 9], radius: 1}}]\n" + channel(), "not connected"},
      {"ends:\n- {name: a, at: [0, 0], direction: [1, 0], width: 1}\n- {name: b, at: [0, 0.5], direction: [1, 0], "
       "width: 1}",
       "for ever"},
      {"ends:\n- {name: a, at: [0, 0, 0], direction: [1, 0, 0], section: &s {disk: {center: [0, 0], radius: 1}}}\n"
       "- {name: b, at: [0, 1, 0], direction: [1, 0, 0], section: *s}",
       "for ever"},
      {channel() + "regions: [{disk: {center: [0, 0], radius: 0.5}, density: x}]", "density is not positive at ("},
      {channel() + "regions: [{disk: {center: [0, 0], radius: 0.5}, potential: log(x)}]",
       "potential is not finite at ("},
      {channel() + "regions: [{disk: {center: [0, 0], radius: 0.5}, stiffness: [[1, 2], [2, 1]]}]",
       "stiffness is not positive at ("}};
  for (const auto& [document, cause] : cases) {
    EXPECT_THAT(refusal([text = document] { meshed(text); }), AllOf(HasSubstr("line 3:"), HasSubstr(cause)))
        << document;
  }
}

}  // namespace
}  // namespace waveport::test
