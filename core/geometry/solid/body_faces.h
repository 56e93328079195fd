#pragma once

#include "core/document/domain.h"

namespace waveport::mesh {

/// A flat face of a solid body, in the file's units.
struct BodyFace {
  domain::Point point;   ///< Well inside it.
  domain::Point normal;  ///< Outward.
  double area;
};

/// From the smallest, since ends are usually small.
[[nodiscard]] std::vector<BodyFace> list_faces(const domain::Domain& domain);

/// Gives each of these ends, which have a `face`, its place, direction and section. It keeps its `face` only if the
/// section is not exact, so that the face itself must be drawn out.
void place_on_faces(const domain::Domain& domain, const std::vector<domain::End*>& ends);

}  // namespace waveport::mesh
