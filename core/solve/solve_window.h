#pragma once

#include "core/scattering/pole_sum.h"
#include "core/solve/discretise.h"
#include "core/spectral/reduce.h"

namespace waveport::solve {

/// One discretisation, solved over a disk or a window.
struct Solution {
  scattering::PoleSum sum;
  scattering::Provenance provenance;
  decltype(spectral::Reduction::fields) fields;
};

/// What to ask of the reduction of `parts`, for a disk or a window.
[[nodiscard]] spectral::Options options_for(const Setting& setting, const Discretisation& parts,
                                            const scattering::Coverage& coverage);

/// `op` is that of `parts`, or one that stands for it. Throws spectral::Crowded.
[[nodiscard]] Solution solve_window(const Setting& setting, const Discretisation& parts, const fem::Operator& op,
                                    const spectral::Elimination& elimination, const scattering::Coverage& coverage,
                                    const spectral::Options& options, const Progress& progress);

/// The finite-element coefficients of some states, each given with its wavenumbers: the real and the imaginary part of
/// each in turn.
[[nodiscard]] Eigen::MatrixXd coefficients_of(
    const Solution& solution, const std::vector<std::pair<Eigen::VectorXcd, scattering::Matching::State>>& states);

}  // namespace waveport::solve
