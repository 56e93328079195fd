#include "core/scattering/ends/harmonics.h"

#include "core/common/numbers.h"

namespace waveport::scattering {

Harmonics::Harmonics(const Choice& given) : choice(given) {
  const int orders = choice.dimension == 2 ? 1 : std::min(choice.turns, choice.degree);
  steps_.setZero(choice.degree + 1, orders + 1);
  for (int n = 0; n <= choice.degree; ++n) {
    for (int m = 0; m <= std::min(n, orders); ++m) {
      steps_(n, m) = std::sqrt(n > m ? (4 * square(n) - 1) / (square(n) - square(m)) : 1 + 0.5 / std::max(m, 1));
      if (choice.parity == ((n + m) % 2 == 0 ? -1 : 1)) continue;
      if (m == 0 || choice.dimension == 3) list.push_back({n, 2 * m});
      if (m > 0) list.push_back({n, 2 * m + 1});
    }
  }
}

Eigen::VectorXd Harmonics::at(const Eigen::Vector3d& direction) const {
  const double scale = std::sqrt((choice.parity == 0 ? 1 : 2) / (choice.dimension == 2 ? 2 * kPi : 4 * kPi));
  // In the plane row n is e^{inθ}. In space column m is e^{imφ} times Legendre's functions of that order.
  Eigen::MatrixXcd waves(steps_.rows(), choice.dimension == 2 ? 1 : steps_.cols());
  waves(0, 0) = scale;
  for (int m = 0; m < waves.cols(); ++m) {
    if (m > 0) waves(m, m) = waves(m - 1, m - 1) * Complex(direction.y(), direction.z()) * steps_(m, m);
    for (int n = m + 1; n <= choice.degree; ++n) {
      waves(n, m) =
          choice.dimension == 2
              ? waves(n - 1, 0) * Complex(direction.x(), direction.y())
              : steps_(n, m) * (direction.x() * waves(n - 1, m) - (n > m + 1 ? waves(n - 2, m) / steps_(n - 1, m) : 0));
    }
  }
  Eigen::VectorXd values(count(list));
  for (int j = 0; j < count(list); ++j) {
    const auto [degree, turn] = list[j];
    const Complex wave = waves(degree, choice.dimension == 2 ? 0 : turn / 2);
    const bool is_wavy = (choice.dimension == 2 ? degree : turn) > 0;
    values[j] = (is_wavy ? std::numbers::sqrt2 : 1) * (turn % 2 == 0 ? wave.real() : wave.imag());
  }
  return values;
}

}  // namespace waveport::scattering
