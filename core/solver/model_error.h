#pragma once

#include <optional>
#include <vector>

#include "core/scattering/model.h"
#include "core/solver/formulations/formulation.h"

namespace waveport::solver {

/// The error by which a worker judges a whole model: that of S, relative to max(1, |S|), at most points across it; or
/// that of its eigenvalues, relative to max(1, |λ|), if that is larger. The few points beside a very narrow resonance
/// do not decide it, since a query that asks for them has them solved again. Nothing if it cannot be estimated.
[[nodiscard]] std::optional<double> model_error(const scattering::Model& model);

/// The worst error of S, relative to max(1, |S|), at those of some real λ that the model covers. They are in the unit
/// frame. A point at which S cannot be had does not count.
[[nodiscard]] double error_at_points(const scattering::Model& model, const std::vector<double>& lambdas);

/// Adds to a finished model what its two discretisations have in common, and their difference cannot show: the rounded
/// nodes of a mesh file, curves and formulas that the cells could not follow, and the error of a section's computed
/// modes. Each is counted as the distance by which it would move a wall.
void count_shared_errors(const Formulation& formulation, const mesh::Mesh& mesh, scattering::Model& model);

}  // namespace waveport::solver
