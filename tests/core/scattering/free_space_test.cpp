#include "core/scattering/ends/free_space.h"

#include "core/geometry/simplex/quadrature.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using scattering::Hankel;

Complex hankel_of(int dimension, unsigned n, double x) {
  return dimension == 2 ? Complex(std::cyl_bessel_j(n, x), std::cyl_neumann(n, x))
                        : Complex(std::sph_bessel(n, x), std::sph_neumann(n, x));
}

TEST(Hankel, HasTheRatiosOfTheStandardLibraryOnTheRealAxis) {
  for (const int dimension : {2, 3}) {
    for (const double x : {1e-3, 0.4, 1.5, 3.9, 4.1, 17.0, 90.0}) {
      const Hankel hankel{dimension, 25};
      const std::vector<Complex> ratios = hankel.ratios(x);
      const Eigen::VectorXcd outward = hankel.outward(x, 1, 1.7);
      for (int n = 0; n <= hankel.degree; ++n) {
        const Complex own = hankel_of(dimension, n, x);
        EXPECT_LT(std::abs(ratios[n] / (x * hankel_of(dimension, n + 1, x) / own) - 1.0), 1e-11) << x << ' ' << n;
        EXPECT_LT(std::abs(outward[n] / (hankel_of(dimension, n, 1.7 * x) / own) - 1.0), 1e-11) << x << ' ' << n;
      }
    }
  }
}

/// x s′ = x² + s² holds the power series and the recurrence to each other, all over the plane.
TEST(Hankel, SolvesItsRiccatiEquationAtComplexArguments) {
  Draw draw(3);
  const Hankel hankel{2, 3};
  for (int trial = 0; trial < 400; ++trial) {
    const Complex x = std::polar(std::pow(10, draw(-1, 1.3)), draw(-1.4, 4.5));
    const double step = 1e-5 * std::abs(x);
    const std::vector<law::Series> series = hankel.ratios(law::Series{{x, 1, 0}});
    for (int n = 0; n <= hankel.degree; ++n) {
      const Complex slope = (hankel.ratios(x + step)[n] - hankel.ratios(x - step)[n]) / (2 * step);
      EXPECT_LT(std::abs(slope - series[n][1]), 1e-5 * (1 + std::abs(slope))) << x << ' ' << n;
    }
  }
}

TEST(Hankel, HasNoOverflowAtHighDegrees) {
  const Eigen::VectorXcd outward = Hankel{2, 400}.outward(1.5, 1, 1.01);
  EXPECT_NEAR(std::abs(outward[400]) * std::pow(1.01, 400), 1, 1e-4);
}

TEST(Harmonics, AreOrthonormalOnAWholeAndOnAHalf) {
  const simplex::Rule& rule = simplex::quadrature(1, 20);
  constexpr int kSteps = 24;
  for (const int parity : {-1, 0, 1}) {
    const scattering::Harmonics harmonics({.dimension = 3, .parity = parity, .degree = 7, .turns = 4});
    Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(count(harmonics.list), count(harmonics.list));
    for (int i = 0; i < count(rule.points); ++i) {
      const double height = parity == 0 ? 2 * rule.points[i][1] - 1 : rule.points[i][1];
      for (int step = 0; step < kSteps; ++step) {
        const Complex flat = std::polar(std::sqrt(1 - square(height)), 2 * kPi * step / kSteps);
        const Eigen::VectorXd values = harmonics.at({height, flat.real(), flat.imag()});
        gram += (parity == 0 ? 2 : 1) * rule.weights[i] * 2 * kPi / kSteps * values.lazyProduct(values.transpose());
      }
    }
    EXPECT_TRUE(gram.isIdentity(1e-13)) << parity;
  }
}

}  // namespace
}  // namespace waveport::test
