#pragma once

#include "core/scattering/r_matrix/r_matrix.h"
#include "core/solver/reducers/reducer.h"

namespace waveport::solver {

/// For a self-adjoint pencil. Block Lanczos about a shift gives a matrix Padé approximant, which is an R-matrix.
class PadeReducer final : public Reducer {
 public:
  [[nodiscard]] double capacity(const Discretisation& parts) const override;
  [[nodiscard]] Solution reduce(const SolveContext& context, const Discretisation& parts,
                                const std::vector<Sector>& sectors, const scattering::Validity& validity,
                                const Purpose& purpose, const Progress& progress) const override;
  void reconcile(const SolveContext& context, const Discretisation& fine, scattering::Model& model) const override;
};

/// What to ask of the reduction of one sector, for a disk or a window.
[[nodiscard]] reduction::PadeOptions options_for(const SolveContext& context, const Discretisation& parts,
                                                 const Sector& sector, const scattering::Validity& validity);
/// Those for the whole span as one searchable region.
[[nodiscard]] reduction::PadeOptions options_of_span(const SolveContext& context, const Discretisation& parts,
                                                     const Sector& sector);

}  // namespace waveport::solver
