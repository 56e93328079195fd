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

}  // namespace waveport::scattering
