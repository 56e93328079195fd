#pragma once

#include <array>
#include <vector>

#include "core/geometry/mesh/gmsh_session.h"
#include "core/geometry/solid/occ_entities.h"

namespace waveport::mesh {

/// Triangles on the faces of a domain's solids, for a picture. They are in the unit frame, and anticlockwise as seen
/// from outside. OpenCASCADE makes them, in a small share of the time that Gmsh takes for a mesh.
class RoughSkins {
 public:
  using Skin = std::vector<std::array<Vector, 3>>;

  /// The domain must outlive it.
  explicit RoughSkins(const domain::Domain& domain) : domain_(domain), frame_(geometry::Frame::of(domain)) {}

  [[nodiscard]] Skin of(const domain::Shape& shape) const;
  /// Of the union of its parts.
  [[nodiscard]] Skin of_body() const;

 private:
  /// Takes all that is in the session's model, and empties it.
  [[nodiscard]] Skin of_model() const;

  const domain::Domain& domain_;
  geometry::Frame frame_;
  GmshSession session_;
};

}  // namespace waveport::mesh
