#pragma once

#include "core/geometry/symmetry/mirrors.h"
#include "core/solver/formulations/formulation.h"

namespace waveport::solver {

/// A guide in front of its mirrors. Each sector is even or odd about each of them. With χ(g) the sign that it takes in
/// image g of n, channel j loads it with Σ_g χ(g) ν_j(gx) / √n.
[[nodiscard]] std::unique_ptr<Formulation> mirrored(domain::Domain guide, std::vector<symmetry::Mirror> mirrors);

}  // namespace waveport::solver
