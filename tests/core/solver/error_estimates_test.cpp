#include "tests/core/support.h"

namespace waveport::test {
namespace {

/// A blob with one to three ends at any angle, an obstacle, and by turns other walls and a region.
std::string random_domain(int seed) {
  Draw between(seed);
  // Named, so that the order of the draws is fixed.
  std::string text = "parameters:\n";
  for (const char* name : {"a", "b", "c", "d", "e", "f"}) text += fmt::format("  {}: {}\n", name, between(0, 1));
  const std::array walls{"neumann", "dirichlet", "{robin: 3*a - 1}"};
  const std::array bodies{"ellipse: {center: [0, 0], radii: [1 + a/2, 1], angle: 180*b}",
                          "polygon: {points: [[1 + a, 0], [b/2, 1.2], [-1.3, 0.8], [-1, -1 - c/2], [0.6, -1.1]]}"};
  const std::array obstacles{"disk: {center: [c/3, d/3], radius: 0.1 + e/4}",
                             "plate: {from: [-c/2, -0.3], to: [d/2, 0.4]}",
                             "rectangle: {from: [-0.1 - c/3, -0.2], to: [0.2, d/3]}",
                             "ellipse: {center: [0, c/4], radii: [0.5, 0.1 + d/5], angle: 90*e}"};
  const std::array regions{"potential: -8*f*exp(-x^2 - y^2)", "density: 1 + f, stiffness: 0.5 + e",
                           "stiffness: [[1 + f, 0.3], [0.3, 1 + x^2]]"};
  text += fmt::format("wall: {}\nbody: [{{{}}}]\nobstacles: [{{{}, wall: {}}}]\n", walls[seed % 3], bodies[seed % 2],
                      obstacles[seed / 2 % 4], walls[seed / 3 % 3]);
  if (seed % 4 != 0)
    text += fmt::format("regions: [{{disk: {{center: [-0.4, -0.3], radius: 0.45}}, {}}}]\n", regions[seed % 4 - 1]);
  text += "ends:\n";
  for (int end = 0; end <= seed / 2 % 3; ++end) {
    const double angle = 2.1 * end + between(0, 0.7);
    text += fmt::format("  - {{at: [0, 0], direction: [cos({0}), sin({0})], width: {1}}}\n", angle, between(0.9, 1.3));
  }
  return text;
}

class RandomDomain : public testing::TestWithParam<int> {};

TEST_P(RandomDomain, HasAnHonestErrorOnEveryNumber) {
  const std::string document = random_domain(GetParam());
  const scattering::Model model = solved(document, 14, 1e-5);
  const scattering::Model finer = solved(document, 14, 1e-8);
  EXPECT_LE(model.error, 1e-5);
  EXPECT_LT(from_unitary(at(model, 13.9)[0].value), 1e-10);
  for (const Complex lambda : {Complex(13.9), Complex(12.5, 1), Complex(13, -0.2)}) {
    const std::vector<Estimate> ours = at(model, lambda, {.derivatives = 2});
    const std::vector<Estimate> truth = at(finer, lambda, {.derivatives = 2});
    for (int n = 0; n <= 2; ++n)
      EXPECT_LE(distance(ours[n].value, truth[n].value), 1.5 * ours[n].error + truth[n].error) << lambda << n;
  }
  const resonance::Box region{-3, {13, 1}};
  const resonance::SearchResult found = resonance::search(model, {region, {}, 1e-5});
  const resonance::SearchResult expected = resonance::search(finer, {region, {}, 1e-8});
  EXPECT_TRUE(found.doubts.empty());
  ASSERT_EQ(found.zeros.size(), expected.zeros.size());
  for (int i = 0; i < count(found.zeros); ++i) {
    EXPECT_LE(std::abs(found.zeros[i].lambda - expected.zeros[i].lambda),
              1.5 * found.zeros[i].error + expected.zeros[i].error);
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomDomain, testing::Range(0, 12));

}  // namespace
}  // namespace waveport::test
