#pragma once

#include "core/solver/reducers/reducer.h"

namespace waveport::solver {

/// For an operator with laws. It is projected on a basis of solutions, which grows greedily over training points.
class ReducedBasisReducer final : public Reducer {
 public:
  [[nodiscard]] double capacity(const Discretisation& parts) const override;
  [[nodiscard]] Solution reduce(const SolveContext& context, const Discretisation& parts,
                                const std::vector<Sector>& sectors, const scattering::Validity& validity,
                                const Purpose& purpose, const Progress& progress) const override;
};

/// The sectors with their operators' lossless twins.
[[nodiscard]] std::vector<Sector> twins_of(const std::vector<Sector>& sectors);

}  // namespace waveport::solver
