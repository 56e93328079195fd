#include "core/scattering/response.h"

namespace waveport::scattering {

Eigen::MatrixXcd Response::log_derivatives(const Eigen::MatrixXcd& k) const {
  const std::size_t terms = k.cols();
  const Eigen::MatrixXcd by_channel = k.transpose();
  Eigen::MatrixXcd z = Eigen::MatrixXcd::Zero(k.cols(), loads());
  for (int j = 0; j < count(channels); ++j)
    channels[j].termination->log_derivative(channels[j], {&by_channel(0, j), terms}, {&z(0, j), terms});
  return z.transpose();
}

}  // namespace waveport::scattering
