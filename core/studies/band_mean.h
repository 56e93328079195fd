#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

#include "core/scattering/response.h"

namespace waveport::study {

/// A standard band of frequencies (IEC 61260, base ten), in hertz.
struct Band {
  double nominal, low, high;
};

/// The bands of so many thirds of an octave, 1 or 3, whose nominal centres lie between two frequencies.
[[nodiscard]] std::vector<Band> standard_bands(double lowest, double highest, int thirds);

/// Values of λ in a range of the unit frame that an integral must not step across, because they lie round the narrow
/// resonances of a response. However faint a resonance is in S, log |det H| dips to it. So that function is sampled on
/// the real axis, ever more finely wherever it dips.
[[nodiscard]] std::vector<double> resonance_breaks(const scattering::Response& response,
                                                   const scattering::Interval& range);

/// Some numbers and their absolute errors.
struct Uncertain {
  Eigen::ArrayXd values, errors;
};

/// The mean of a function between the first and the last of the rising `breaks`. Those between are where it has a kink
/// or a narrow peak. Steps are halved until the quadrature's error is within the tolerance, or within the function's
/// own error. Both count in the result's. The function takes many places at once.
[[nodiscard]] Uncertain mean_of(const std::function<std::vector<Uncertain>(const std::vector<double>&)>& function,
                                const std::vector<double>& breaks, double tolerance);

}  // namespace waveport::study
