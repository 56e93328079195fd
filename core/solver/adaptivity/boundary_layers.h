#pragma once

#include <vector>

#include "core/discretisation/forecast/spectra.h"
#include "core/solver/discretise.h"

namespace waveport::solver {

// Within its thickness δ, a viscous boundary layer changes the term r^α at a sharp edge of a solid. That changes the
// energy of a cell of size h there by the share (δ/h)^2α, which only cells of about that thickness can show.

/// Of each lining, in the unit frame; 0 for one that has no boundary layers.
[[nodiscard]] std::vector<double> layer_thicknesses(const SolveContext& context);

/// Cuts thin cells along the edges of an enriched mesh, if a pilot's `spectra` show that the boundary layers there
/// would otherwise leave more than `error` of energy. Returns whether it did.
bool resolve_boundary_layers(mesh::Mesh& mesh, const std::vector<double>& thicknesses,
                             const std::vector<forecast::Spectrum>& spectra, double error);

}  // namespace waveport::solver
