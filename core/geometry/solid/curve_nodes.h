#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "core/geometry/solid/solid_sizes.h"

namespace waveport::mesh {

/// Adds nodes to the empty mesh of Gmsh's model, with tags that rise from 1.
class NodeAdder {
 public:
  /// At these parameters of a point, a curve or a face. Returns their tags.
  std::vector<std::size_t> add(int dimension, int entity, const std::vector<double>& parameters);

 private:
  std::size_t last_ = 0;
};

/// The nodes of one curve from end to end.
struct CurveNodes {
  std::vector<std::size_t> tags;
  std::vector<double> parameters;
};

/// Meshes every curve but the poles, and returns their nodes by curve. Curves that run side by side get their nodes
/// side by side, so that the long cells between them have no angle near 180°.
[[nodiscard]] std::map<int, CurveNodes> divide_curves(const SampledModel& model, const SolidSizes& sizes,
                                                      NodeAdder& adder);

}  // namespace waveport::mesh
