#pragma once

#include <memory>
#include <vector>

#include "core/scattering/r_matrix/lanes.h"

namespace waveport::scattering {

/// Those that this processor can run, the fastest last.
[[nodiscard]] const std::vector<const lanes::Kernel*>& available_kernels();

[[nodiscard]] inline const lanes::Kernel& best_kernel() { return *available_kernels().back(); }

/// A lane whose intermediates grew more than this is solved again with pivoting.
inline constexpr double kMostLaneGrowth = 2e3;

/// Uninitialised room for whole vectors of a kernel, suitably aligned.
class LaneBuffer {
 public:
  LaneBuffer(const lanes::Kernel& kernel, std::size_t vectors);
  [[nodiscard]] double* data() const { return data_.get(); }
  double& operator[](std::size_t index) const { return data_.get()[index]; }

 private:
  struct Release {
    void operator()(double* data) const;
  };
  std::unique_ptr<double, Release> data_;
};

}  // namespace waveport::scattering
