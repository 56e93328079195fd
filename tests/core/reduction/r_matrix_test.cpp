#include "tests/core/support.h"

namespace waveport::test {
namespace {

TEST(RMatrix, MissesNoCopyOfARepeatedEigenvalue) {
  const scattering::Model cube = solved("body: [{box: {from: [0, 0, 0], to: [1, 1, 1]}}]", 50, 1e-4);
  std::map<long, int> copies;
  for (const auto& [pole, error] : interior_eigenvalues(cube)) ++copies[std::lround(pole / square(kPi))];
  for (const auto& [level, expected] : std::map<long, int>{{0, 1}, {1, 3}, {2, 3}, {3, 1}, {4, 3}, {5, 6}})
    EXPECT_EQ(copies[level], expected);
}

TEST(RMatrix, OfAWideBandIsCompleteAndRight) {
  const scattering::Model square = solved("body: [{rectangle: {from: [0, 0], to: [1, 1]}}]", 1200);

  std::vector<double> levels;
  for (int m = 0; m < 20; ++m) {
    for (int n = 0; n < 20; ++n) levels.push_back((m * m + n * n) * kPi * kPi);
  }
  std::ranges::sort(levels);
  const auto found = interior_eigenvalues(square);
  for (int m = 0; levels[m] < 1200; ++m) EXPECT_NEAR(found.at(m).first, levels[m], 1e-8 * levels[m] + 1e-12);
}

}  // namespace
}  // namespace waveport::test
