#pragma once

#include "core/reduction/pade/pade.h"
#include "core/scattering/r_matrix/r_matrix.h"
#include "core/solver/discretise.h"

namespace waveport::solver {

/// One discretisation, solved over a disk or a window.
struct Solution {
  std::shared_ptr<const scattering::Response> response;
  scattering::Provenance provenance;
  /// For each sector, if they were kept.
  std::vector<decltype(reduction::PadeApproximant::fields)> fields;
  /// For each copy of each sector in turn, the places of its amplitudes in a state.
  std::vector<std::vector<int>> places;
};

/// No bound state lies below this.
[[nodiscard]] double deepest_state(const Discretisation& parts, const fem::Operator& op);

/// Does some work for each sector, side by side as far as cores and memory allow. It is given the sector's index, how
/// many threads it may use, and where to tell its progress.
void for_each_sector(const SolveContext& context, const Discretisation& parts, const scattering::Validity& coverage,
                     const Progress& progress,
                     const std::function<void(int sector, int threads, const Progress&)>& work);

/// Sets the channels of a response, and what it covers.
void describe_response(const SolveContext& context, const Discretisation& parts, const scattering::Validity& coverage,
                       scattering::Response& response);

/// What to ask of the reduction of one sector, for a disk or a window.
[[nodiscard]] reduction::PadeOptions options_for(const SolveContext& context, const Discretisation& parts,
                                                 const Sector& sector, const scattering::Validity& coverage);
/// Those for the whole span as one searchable region.
[[nodiscard]] reduction::PadeOptions options_of_span(const SolveContext& context, const Discretisation& parts,
                                                     const Sector& sector);

/// `sectors` are those of `parts`, or stand for them. `adjust` may change the options of each. Throws
/// reduction::TooManyEigenvalues.
[[nodiscard]] Solution solve_window(const SolveContext& context, const Discretisation& parts,
                                    const std::vector<Sector>& sectors, const scattering::Validity& coverage,
                                    const std::function<void(reduction::PadeOptions&)>& adjust,
                                    const Progress& progress);

/// The part of some fields in one copy of one sector.
struct Component {
  int sector, copy;
  Eigen::MatrixXd coefficients;  ///< The real and the imaginary part of each field in turn.
};

/// The finite-element coefficients of some states, each given with its wavenumbers.
[[nodiscard]] std::vector<Component> components_of(
    const Discretisation& parts, const Solution& solution,
    const std::vector<std::pair<Eigen::VectorXcd, scattering::Matching::State>>& states);

}  // namespace waveport::solver
