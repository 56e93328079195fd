#include "core/geometry/mesher.h"

#include <set>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/document/shapes/cad_reader.h"
#include "core/document/shapes/motions.h"
#include "core/document/spaces.h"
#include "core/document/text/document.h"
#include "core/geometry/coefficients/resolve.h"
#include "core/geometry/imported/uploaded_ends.h"
#include "core/geometry/imported/uploaded_mesh.h"
#include "core/geometry/mesh/faces.h"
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

void place_all(const domain::Domain& domain, const std::vector<domain::End*>& ends) {
  if (domain.dimension == 3 && !ends.empty()) return place_on_faces(domain, ends);
  for (domain::End* end : ends) place_on_side(domain, *end);
}

/// A source may move a face of the body, or else one of an obstacle.
void place_source(const domain::Domain& domain, domain::Face& face) {
  domain::Domain obstacles{.dimension = domain.dimension, .size = domain.size, .center = domain.center};
  for (const domain::Obstacle& obstacle : domain.obstacles) {
    if (!is_thin(*obstacle.extent.shape)) obstacles.body.push_back(obstacle.extent);
  }
  if (domain.body.empty() && obstacles.body.empty())
    domain::fail_at_line(face.line, "a source's 'face' needs a body or an obstacle that has it");
  try {
    if (!domain.body.empty()) return place_all(domain, {&face});
  } catch (const InvalidInput&) {
    if (obstacles.body.empty()) throw;
  }
  place_all(obstacles, {&face});
  // Reversing the direction would mirror the section, so it is mirrored first.
  face.direction = domain::moved({}, -1, face.direction);
  if (face.section)
    face.section = as_section(transformed(*face.section, {.axes = {{{-1, 0, 0}, {0, 1, 0}, {0, 0, -1}}}}));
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
  std::vector<domain::End*> on_body;
  for (domain::End& end : domain.ends) {
    if (has_face(end)) on_body.push_back(&end);
  }
  for (domain::Face& face : domain.faces) {
    if (face.source < 0) on_body.push_back(&face);
  }
  place_all(domain, on_body);
  for (domain::Face& face : domain.faces) {
    if (face.source >= 0) place_source(domain, face);
  }
  check_spaces(domain);
  for (domain::End& end : domain.ends) {
    if (!end.is_space()) continue;
    end.core = core_of(domain, end);
    if (domain.dimension == 3) end.up = domain::default_up(end.direction);
  }
  return domain;
}

std::vector<Opening> openings_of(const domain::Domain& domain) {
  if (domain.mesh) return uploaded_openings(domain);
  std::vector<Opening> openings;
  openings.reserve(domain.ends.size());
  for (const domain::End& end : domain.ends) openings.push_back(opening_of(domain, end));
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
  open_faces(mesh, domain);
  slit_along_walls(mesh, domain);
  attach_to_faces(mesh, domain, openings, options);
  wavelength.resolve(mesh);
  resolve_coefficients(mesh, domain, options, wavelength, narrowest_width(openings));
  return mesh;
}

}  // namespace waveport::mesh
