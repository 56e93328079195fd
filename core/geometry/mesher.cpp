#include "core/geometry/mesher.h"

#include <set>

#include "core/common/numbers.h"
#include "core/document/shapes/cad_reader.h"
#include "core/document/text/document.h"
#include "core/geometry/coefficients/resolve.h"
#include "core/geometry/imported/uploaded_ends.h"
#include "core/geometry/imported/uploaded_mesh.h"
#include "core/geometry/mesh/slit.h"
#include "core/geometry/mesh_cache.h"
#include "core/geometry/plane/plane_faces.h"
#include "core/geometry/plane/plane_mesher.h"
#include "core/geometry/solid/body_faces.h"
#include "core/geometry/solid/solid_mesher.h"

namespace waveport::mesh {
namespace {

std::vector<int> idle_regions(const Mesh& mesh, int regions) {
  std::set<int> used(mesh.hidden_regions.begin(), mesh.hidden_regions.end());
  for (const Cell& cell : mesh.cells) {
    used.insert(mesh.materials[cell.material].begin(), mesh.materials[cell.material].end());
  }
  std::vector<int> idle;
  for (int region = 0; region < regions; ++region) {
    if (!used.contains(region)) idle.push_back(region);
  }
  return idle;
}

/// Of the facets that are marked, but for mirrors; in the plane, their length. They are taken as flat.
double area_of_walls(const Mesh& mesh) {
  double area = 0;
  for (const Cell& cell : mesh.cells) {
    for (int side = 0; side <= mesh.dimension; ++side) {
      if (cell.marks[side] == kNone || mesh.boundaries[cell.marks[side]].kind == Boundary::Kind::kMirror) continue;
      area += area_normal(mesh.place(cell, mesh.center()).jacobian, mesh.dimension, side).norm() / (mesh.dimension - 1);
    }
  }
  return area;
}

}  // namespace

domain::Domain with_ends_placed(domain::Domain domain) {
  const auto has_face = [](const domain::End& end) { return end.face.has_value(); };
  // Only another shape, or an end that is drawn, could bridge a gap.
  if (const domain::CadFile* file = sole_cad_file(domain);
      file != nullptr && !file->parting.empty() && std::ranges::all_of(domain.ends, has_face)) {
    domain::fail_at_line(domain.body[0].line, "the guide is not connected. In the STEP file, " + file->parting +
                                                  "; close it, or name the fluid under 'solids'");
  }
  if (domain.dimension == 3 && std::ranges::any_of(domain.ends, has_face)) place_on_faces(domain);
  for (domain::End& end : domain.ends) {
    if (domain.dimension == 2 && has_face(end)) place_on_side(domain, end);
  }
  return domain;
}

std::vector<Opening> openings_of(const domain::Domain& domain) {
  if (domain.mesh) return uploaded_openings(domain);
  const auto frame = geometry::Frame::of(domain);

  std::vector<Opening> openings;
  for (const domain::End& end : domain.ends) {
    const domain::Wall wall = frame.inward(end.mode_wall(domain.wall));
    Opening opening{
        frame.inward(end.at), Vector(end.direction.data()), Vector::UnitZ(), end.width / frame.size, {wall, wall}};
    if (end.section && end.up) {
      domain::Domain section{.body = {{*end.section, 0, end.line}}, .wall = end.mode_wall(domain.wall)};
      domain::complete(section);
      opening.up = Vector(end.up->data());
      opening.width = section.size / frame.size;
      opening.section = std::make_shared<const domain::Domain>(std::move(section));
    }
    openings.push_back(std::move(opening));
  }
  return openings;
}

Mesh build_mesh(const domain::Domain& domain, const std::vector<Opening>& openings, const Options& options) {
  Wavelength wavelength(domain, options);
  const auto mesher = domain.mesh ? mesh_uploaded : domain.dimension == 2 ? mesh_plane : mesh_solid;
  Mesh mesh =
      reused_or_made(domain, options, wavelength, [&] { return mesher(domain, openings, wavelength, options); });
  mesh.idle_regions = idle_regions(mesh, count(domain.regions));
  if (domain.asymmetry > 0)
    mesh.misplaced += std::ldexp(domain.asymmetry / domain.size * area_of_walls(mesh), count(options.mirrors));
  slit_along_walls(mesh, domain);
  wavelength.resolve(mesh);
  resolve_coefficients(mesh, domain, options, wavelength, narrowest_width(openings));
  return mesh;
}

}  // namespace waveport::mesh
