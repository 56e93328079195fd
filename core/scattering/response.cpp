#include "core/scattering/response.h"

namespace waveport::scattering {

Eigen::MatrixXcd Response::log_derivatives(const Eigen::MatrixXcd& k) const {
  const std::size_t terms = k.cols();
  const Eigen::MatrixXcd by_channel = k.transpose();
  Eigen::MatrixXcd z = Eigen::MatrixXcd::Zero(k.cols(), loads());
  for (const std::span<const Channel> end : by_end()) {
    const std::ptrdiff_t first = end.data() - channels.data();
    end[0].termination->log_derivatives(end, {&by_channel(0, first), terms * end.size()},
                                        {&z(0, first), terms * end.size()});
  }
  return z.transpose();
}

}  // namespace waveport::scattering
