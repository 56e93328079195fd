#pragma once

#include <Eigen/Core>
#include <functional>
#include <vector>

namespace waveport::study {

/// A standard band of frequencies (IEC 61260, base ten), in hertz.
struct Band {
  double nominal, low, high;
};

/// The bands of so many thirds of an octave, 1 or 3, whose nominal centres lie between two frequencies.
[[nodiscard]] std::vector<Band> standard_bands(double lowest, double highest, int thirds);

/// What A-weighting multiplies a power by at a frequency in hertz, by IEC 61672. It is 1 at 1 kHz.
[[nodiscard]] double a_weight(double hertz);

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
