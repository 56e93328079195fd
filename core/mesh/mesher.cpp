#include "core/mesh/mesher.h"

#include <set>

#include "core/common/numbers.h"
#include "core/mesh/grading.h"
#include "core/mesh/plane_mesher.h"
#include "core/mesh/slit.h"
#include "core/mesh/solid_mesher.h"
#include "core/mesh/uploaded_mesh.h"

namespace waveport::mesh {
namespace {

std::vector<int> idle_regions(const Mesh& mesh, int regions) {
  std::set<int> used;
  for (const Cell& cell : mesh.cells) {
    used.insert(mesh.materials[cell.material].begin(), mesh.materials[cell.material].end());
  }
  std::vector<int> idle;
  for (int region = 0; region < regions; ++region) {
    if (!used.contains(region)) idle.push_back(region);
  }
  return idle;
}

}  // namespace

Mesh build_mesh(const domain::Domain& domain, const std::vector<Opening>& openings, const Options& options) {
  const Wavelength wavelength(domain, options);
  const auto mesher = domain.mesh ? mesh_uploaded : domain.dimension == 2 ? mesh_plane : mesh_solid;
  Mesh mesh = mesher(domain, openings, wavelength, options);
  mesh.idle_regions = idle_regions(mesh, count(domain.regions));
  slit_along_walls(mesh, domain);
  wavelength.resolve(mesh);
  grade(mesh, domain, options);
  sort_vertices(mesh);
  return mesh;
}

}  // namespace waveport::mesh
