#pragma once

#include <string>

#include "waveport/v1/scattering.pb.h"

namespace waveport::client {

/// A sweep in frequency as a Touchstone 1 file, with a port for each channel. S is conjugated, because the format's
/// time factor is e^{+iωt}.
class Touchstone {
 public:
  /// Refuses a request that the format cannot hold. `extension` is such as "s2p".
  Touchstone(const v1::SMatrixRequest& request, std::string extension);

  [[nodiscard]] std::string heading(const v1::SweepPlan& plan);
  [[nodiscard]] std::string rows(const v1::Block& block);

 private:
  std::string extension_;
  bool ports_named_;
  int ports_ = 0;
  double last_frequency_ = -1;
};

}  // namespace waveport::client
