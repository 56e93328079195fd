#pragma once

#include <map>
#include <set>
#include <vector>

#include "core/geometry/curves/surface.h"
#include "core/geometry/mesh/gmsh_session.h"
#include "core/geometry/mesh/opening.h"
#include "core/geometry/mesh/options.h"

namespace waveport::mesh {

/// A drawn solid guide as the volumes and faces of Gmsh's current model.
struct SolidLayout {
  /// A volume within the ball around an apex, which is not Gmsh's to mesh.
  struct Tip {
    Vector apex;
    int material;
    std::set<int> caps;                  ///< Its faces on the sphere.
    std::map<int, std::set<int>> sides;  ///< Its faces through the apex, each with its curves on the sphere.
  };

  std::map<int, int> materials;             ///< By volume.
  std::map<int, Boundary> faces;            ///< The walls, cuts, mirrors and interfaces, without their carriers.
  std::set<int> rimmed_faces;               ///< Thin or selected walls, whose rims no second face may shape.
  std::vector<geometry::Surface> surfaces;  ///< Every curved one that a face might lie on.
  std::vector<geometry::Surface> rims;      ///< Those that only the rim of a plate might lie on.
  std::vector<Tip> tips;
  double volume = 0;
  Mesh mesh;  ///< With its materials and cuts, but no cells.
};

/// No tip is longer than `largest_cell`.
[[nodiscard]] SolidLayout lay_out_solid(const GmshSession& session, const domain::Domain& domain,
                                        const std::vector<Opening>& openings, const Options& options,
                                        double largest_cell);

}  // namespace waveport::mesh
