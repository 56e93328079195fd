#pragma once

#include <map>
#include <set>
#include <string_view>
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
  std::vector<geometry::Surface> surfaces;  ///< Every curved one that a face might lie on.
  std::vector<Tip> tips;
  double volume = 0;
  Mesh mesh;  ///< With its materials and cuts, but no cells.
};

/// A way for OpenCASCADE to join and cut the solids.
struct Joining {
  /// Whether faces are put across the openings of thin walls. OpenCASCADE may lose a volume that winds through several.
  bool spans_openings = false;
  double fuzziness = 0;  ///< Shapes that are nearer than this touch.
};

/// Throws SolveFailed that gives the place in the file's units.
[[noreturn]] void fail_near(const geometry::Frame& frame, const Vector& point, std::string_view cause);

/// No tip is longer than `largest_cell`.
[[nodiscard]] SolidLayout lay_out_solid(const GmshSession& session, const domain::Domain& domain,
                                        const std::vector<Opening>& openings, const Options& options,
                                        const Joining& joining, double largest_cell);

}  // namespace waveport::mesh
