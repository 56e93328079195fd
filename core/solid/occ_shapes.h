#pragma once

#include <Eigen/Geometry>
#include <vector>

#include "core/mesh/mesh.h"

namespace waveport::mesh {

/// A domain's solids in Gmsh's OpenCASCADE model, in the unit frame. Each needs a GmshSession.

/// Each a dimension and a tag.
using Entities = std::vector<std::pair<int, int>>;

/// Returns the volume's tag.
int add_solid(const domain::Shape& shape, const geometry::Frame& frame);
/// `swell` enlarges the section about its centroid. `lid` is given the centroid of the far face.
int add_prism(const domain::Prism& prism, const geometry::Frame& frame, double swell = 1, Vector* lid = nullptr);
/// About the origin.
void rotate(const Entities& entities, const Eigen::Quaterniond& rotation);

[[nodiscard]] Vector center_of(int dimension, int tag);
[[nodiscard]] std::vector<int> faces_of(int volume);

}  // namespace waveport::mesh
