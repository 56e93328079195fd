#pragma once

#include "core/discretisation/grading/singularities.h"
#include "core/geometry/mesh/options.h"

namespace waveport::mesh {

/// In the plane, each layer at a corner is this much of the one before.
inline constexpr double kLayerRatio = 0.4;

/// The layers to cut at one vertex: how much each keeps of the last, and the order of the cells inside it.
struct Layers {
  std::vector<double> ratios;
  std::vector<int> orders;  ///< None where the cells keep theirs.
};

/// What a corner is expected to need for the digits of `options`, from its exponents alone.
[[nodiscard]] Layers expected_layers(const std::vector<Singularity>& terms, const Options& options);

/// Gives the cells at the singular set the shapes that layers can be cut from. `layers` is how many each vertex needs.
void shape_corner_cells(Mesh& mesh, const std::vector<int>& layers, const SingularEdges& singular,
                        const Tuning::Cells& tuning);

/// Cuts the layers of each vertex. The cells must have been shaped for it by `shape_corner_cells`.
void cut_layers(Mesh& mesh, const std::vector<Layers>& layers);

/// Sets each cell's order, and cuts the expected layers at every singular point. Returns the error that is expected to
/// be left at the worst of them.
double grade(Mesh& mesh, const domain::Domain& domain, const Options& options);

/// Sets the exponents of a solid's mesh, and shapes the cells at its singular edges for their functions. Returns the
/// least exponent, or 1 if there is none.
double enrich(Mesh& mesh, const domain::Domain& domain, const Tuning::Cells& tuning);

}  // namespace waveport::mesh
