#include "core/scattering/determinant.h"

#include <Eigen/LU>

namespace waveport::scattering {

std::pair<double, double> determinant_at(const Block& block, std::size_t point) {
  const int size = count(block.channels);
  if (size == 0) return {1, 0};
  if (block.matrices.empty()) return {-1, 0};
  const Eigen::PartialPivLU<Eigen::MatrixXcd> lu(
      Eigen::Map<const Eigen::MatrixXcd>(&block.matrices[0].entries[point * size * size], size, size));
  const double magnitude = std::abs(lu.determinant());
  const double entry_error = block.matrices[0].errors[point];
  const double error = magnitude == 0 ? entry_error : magnitude * entry_error * lu.inverse().cwiseAbs().sum();
  return std::isfinite(magnitude + error) ? std::pair(magnitude, error) : std::pair(-1.0, 0.0);
}

Complex newton_step(const Response& response, const SheetPoint& point) {
  const std::unique_ptr<Matching> matching = response.match(point);
  Path path{1, point.k.replicate(1, 2)};
  path.k.col(1) = point.k.cwiseInverse() / 2;
  const Complex step = -1.0 / matching->log_slope(path);
  return !is_finite(step) && !is_finite(matching->log_determinant()) ? 0 : step;
}

SheetPoint zero_near(const Response& response, const SheetPoint& start) {
  constexpr int kMostSteps = 60;  // At a double zero each step only halves the distance.
  constexpr double kLastStep = 1e-13;
  const auto continued = [](Complex root, Complex before) {
    return (root * std::conj(before)).real() < 0 ? -root : root;
  };
  SheetPoint point = start;
  for (int steps = 0; steps < kMostSteps; ++steps) {
    const Complex step = newton_step(response, point);
    point.offset += step;
    if (!is_finite(step) || !response.covers(point.lambda())) return start;
    for (int j = 0; j < point.k.size(); ++j)
      point.k[j] = continued(std::sqrt(-point.below(response.channels[j].threshold)), point.k[j]);
    point.root = continued(std::sqrt(point.lambda()), point.root);
    if (std::abs(step) <= kLastStep * std::max(1.0, std::abs(point.lambda()))) break;
  }
  return point;
}

}  // namespace waveport::scattering
