#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/geometry/mesh/opening.h"

/// A domain as it is drawn, with no mesh and no solve. Everything here is in the unit frame.
namespace waveport::sketch {

using mesh::Vector;

/// A triangle that is anticlockwise as seen from outside. In the plane it is the segment between its first two points,
/// with the inside on its left.
using Facet = std::array<Vector, 3>;
using Facets = std::vector<Facet>;

struct Part {
  enum class Kind { kWall, kObstacle, kRegion, kSelector, kEnd };

  Kind kind;
  std::string name;
  Facets facets;
};

struct Sketch {
  /// The regions go first, in the domain's order.
  std::vector<Part> parts;
  /// Closed boundaries, which may overlap. The guide is what lies within `guide` and not within `holes`.
  Facets guide, holes;
  std::vector<Facets> regions;

  /// The facets of the part of this kind and name, which is added if it is new.
  Facets& facets_of(Part::Kind kind, const std::string& name);
};

/// The ends must have been placed. Each is drawn for as far as it is wide.
[[nodiscard]] Sketch sketch_of(const domain::Domain& domain, const std::vector<mesh::Opening>& openings);

}  // namespace waveport::sketch
