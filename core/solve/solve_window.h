#pragma once

#include "core/scattering/pole_sum.h"
#include "core/solve/discretise.h"
#include "core/spectral/reduce.h"

namespace waveport::solve {

/// One discretisation, solved over a disk or a window.
struct Solution {
  scattering::PoleSum sum;
  scattering::Provenance provenance;
  /// For each sector, if they were kept.
  std::vector<decltype(spectral::Reduction::fields)> fields;
  /// For each copy of each sector in turn, the places of its poles in the sum.
  std::vector<std::vector<int>> places;
};

/// What to ask of the reduction of one sector, for a disk or a window.
[[nodiscard]] spectral::Options options_for(const Setting& setting, const Discretisation& parts, const Sector& sector,
                                            const scattering::Coverage& coverage);

/// `sectors` are those of `parts`, or stand for them. `adjust` may change the options of each. Throws
/// spectral::Crowded.
[[nodiscard]] Solution solve_window(const Setting& setting, const Discretisation& parts,
                                    const std::vector<Sector>& sectors, const scattering::Coverage& coverage,
                                    const std::function<void(spectral::Options&)>& adjust, const Progress& progress);

/// The part of some fields in one copy of one sector.
struct Component {
  int sector, copy;
  Eigen::MatrixXd coefficients;  ///< The real and the imaginary part of each field in turn.
};

/// The finite-element coefficients of some states, each given with its wavenumbers.
[[nodiscard]] std::vector<Component> components_of(
    const Discretisation& parts, const Solution& solution,
    const std::vector<std::pair<Eigen::VectorXcd, scattering::Matching::State>>& states);

}  // namespace waveport::solve
