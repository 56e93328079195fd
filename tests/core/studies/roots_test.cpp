#include "core/studies/resonances/roots.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace waveport::resonance {
namespace {

const Box kBox{{-1.03, -1.01}, {1.02, 1.04}};

/// e^{7z} Π (z − zero).
Analytic product_of(const std::vector<Complex>& zeros) {
  return [zeros](Complex z) {
    LogValue value{7.0 * z, 7};
    for (const Complex zero : zeros) value = {value.log + std::log(z - zero), value.slope + 1.0 / (z - zero)};
    return value;
  };
}

void expect_roots(const Analytic& f, std::vector<Complex> zeros, double tolerance) {
  const Roots roots = find_roots(f, kBox).value();
  EXPECT_TRUE(roots.doubtful.empty());
  std::erase_if(zeros, [](Complex zero) { return !kBox.contains(zero); });
  ASSERT_EQ(roots.found.size(), zeros.size());
  for (const Root& root : roots.found) {
    const auto nearest = std::ranges::min_element(zeros, {}, [&](Complex zero) { return std::abs(zero - root.z); });
    EXPECT_LT(std::abs(*nearest - root.z), tolerance) << root.z;
    zeros.erase(nearest);
  }
}

TEST(Roots, AreAllFoundAmongClustersAndMultipleZeros) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(-1.3, 1.3);
  for (int trial = 0; trial < 60; ++trial) {
    std::vector<Complex> zeros;
    for (int i = 0; i < 1 + trial % 12; ++i) {
      const Complex zero{uniform(random), trial % 3 == 0 ? 0 : uniform(random)};
      const double spread = std::array{0.0, 1e-3, 1e-6, 1e-10}[random() % 4];
      for (unsigned copies = 1 + random() % 3; copies > 0; --copies)
        zeros.push_back(zero + std::polar(spread, 2.0 * copies));
    }
    expect_roots(product_of(zeros), zeros, 1e-12);
  }
}

TEST(Roots, JustInsideTheEdgeAreFoundAndThoseJustOutsideAreNot) {
  const std::vector<Complex> zeros{{1.02 - 1e-6, 0.3}, {1.02 - 1e-6, 0.3}, {1.02 + 1e-6, -0.3}, {-0.005, 1.04 - 1e-6}};
  expect_roots(product_of(zeros), zeros, 1e-12);
  EXPECT_FALSE(find_roots(product_of({{1.02, 0.3}}), kBox).has_value());
}

TEST(Roots, OfANoisyMultipleZeroAreCountedInFull) {
  const Analytic expanded = [](Complex z) {  // (z − 0.3)³, whose rounding hides the zero to about 1e-5.
    const Complex f = ((z - 0.9) * z + 0.27) * z - 0.027;
    return LogValue{std::log(f), ((3.0 * z - 1.8) * z + 0.27) / f};
  };
  expect_roots(expanded, {0.3, 0.3, 0.3}, 1e-4);
}

TEST(Roots, OfAnOscillatingFunctionAreAllFound) {
  std::vector<Complex> zeros;
  for (int n = -20; n <= 20; ++n) zeros.emplace_back(n * kPi / 50);
  expect_roots([](Complex z) { return LogValue{std::log(std::sin(50.0 * z)), 50.0 / std::tan(50.0 * z)}; }, zeros,
               1e-13);
}

}  // namespace
}  // namespace waveport::resonance
