#include "core/solid/solid_mesher.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <set>
#include <unordered_map>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/mesh/refine.h"
#include "core/solid/tetrahedralise.h"

namespace waveport::mesh {
namespace {

constexpr int kAttempts = 12;

/// Calls `visit` with each marked facet's cell, side and boundary.
void for_each_marked(const Mesh& mesh, const auto& visit) {
  for (const Cell& cell : mesh.cells) {
    for (int side = 0; side < 4; ++side) {
      if (cell.marks[side] != kNone) visit(cell, side, mesh.boundaries[cell.marks[side]]);
    }
  }
}

Vector middle_of(const Mesh& mesh, const Cell& cell, int side) {
  return mesh.place(cell, (Barycentric::Ones() - Barycentric::Unit(side)) / 3).position;
}

/// A cell with two faces on one smooth surface would be flat along their common edge once it is bent. Cutting the
/// opposite edge gives each face a cell of its own.
void part_folded_cells(Mesh& mesh) {
  std::vector<EdgeCut> cuts;
  for_each_marked(mesh, [&](const Cell& cell, int side, const Boundary& boundary) {
    for (int other = 0; other < side && boundary.carrier != kNone; ++other) {
      if (cell.marks[other] == kNone || mesh.boundaries[cell.marks[other]].carrier != boundary.carrier) continue;
      cuts.push_back({cell.vertices[side], cell.vertices[other], 0.5});
    }
  });
  cut_edges(mesh, cuts);
  sort_vertices(mesh);
  mesh.patches.clear();
  for (const Cell& old : std::exchange(mesh.cells, {})) {
    Cell& cell = mesh.add_cell(old.vertices);
    cell.marks = old.marks;
    cell.material = old.material;
  }
}

/// Every edge of a curved face goes to where all the faces around it meet, and then each such face to its surface.
void bend(Mesh& mesh, const std::vector<geometry::Surface>& surfaces, int order) {
  std::unordered_map<VertexSet, std::vector<geometry::Surface>, VertexSetHash> targets;
  for (const bool curved : {true, false}) {
    std::set<std::pair<VertexSet, int>> seen;
    for_each_marked(mesh, [&](const Cell& cell, int side, const Boundary& boundary) {
      if ((boundary.carrier != kNone) != curved) return;
      const Vector normal = area_normal(mesh.place(cell, mesh.center()).jacobian, 3, side);
      for (const simplex::Entity entity : simplex::entities(3)) {
        if ((entity >> side & 1) != 0 || simplex::entity_dimension(entity) == 0) continue;
        const VertexSet key = vertices_of(cell, entity);
        if (curved && seen.emplace(key, boundary.carrier).second) targets[key].push_back(surfaces[boundary.carrier]);
        // The plane goes first: where it is tangent to the surface, the edge is straight.
        if (!curved && targets.contains(key))
          targets[key].insert(targets[key].begin(), geometry::plane_through(mesh.vertices[key[0]], normal));
      }
    });
  }
  for (const Cell& cell : mesh.cells) {
    for (const simplex::Entity entity : simplex::entities(3)) {
      const auto target = targets.find(vertices_of(cell, entity));
      if (target == targets.end()) continue;
      mesh.patches[cell.patch].bend(entity, order, [&](const Barycentric& /*point*/, const Vector& now) {
        return geometry::project(now, target->second);
      });
    }
  }
}

/// What only a first mesh shows: where the cuts, the regions and the narrow gaps are. Returns whether any cell there
/// was much too large.
bool learn_sizes(const Mesh& mesh, const Wavelength& wavelength, const Options& options, SizeField& sizes) {
  struct Sample {
    Vector point, normal;
    double size;
    bool curved;
  };
  std::vector<Sample> walls;
  bool too_large = false;
  const auto require = [&](const Vector& point, double wanted, double present) {
    too_large = too_large || (present > 2 * wanted && sizes.at(point) > 1.3 * wanted);
    sizes.require(point, wanted);
  };
  for_each_marked(mesh, [&](const Cell& cell, int side, const Boundary& boundary) {
    const Vector point = middle_of(mesh, cell, side);
    const Vector normal = area_normal(mesh.place(cell, mesh.center()).jacobian, 3, side);
    const double size = 1.2 * std::sqrt(normal.norm());
    double wanted =
        std::min(wavelength.wall_size(boundary.wall), wavelength.boundary_size(mesh.materials[cell.material], point));
    if (boundary.end != kNone) wanted = std::min(wanted, options.ends[boundary.end].size);
    require(point, wanted, size);
    if (boundary.kind == Boundary::Kind::kWall)
      walls.push_back({point, normal.normalized(), size, boundary.carrier != kNone});
  });
  for (const Sample& here : walls) {
    for (int other = 0; here.curved && other < count(walls); ++other) {
      const Sample& there = walls[other];
      const Vector offset = there.point - here.point;
      const double gap = -offset.dot(here.normal);
      if (there.normal.dot(here.normal) > -0.9 || gap <= 0 || offset.norm() > std::max(here.size, there.size)) continue;
      require(here.point, std::max(3 * options.coarseness * gap, 0.3 * here.size), here.size);
    }
  }
  return too_large;
}

}  // namespace

Mesh mesh_solid(const domain::Domain& domain, const std::vector<Opening>& openings, const Wavelength& wavelength,
                const Options& options) {
  const GmshSession session;
  const SolidLayout layout = lay_out_solid(session, domain, openings, options);
  wavelength.check_volume(layout.volume, 3);
  SizeField sizes(wavelength.free_size(), 0.7);
  for (int tries = 1;; ++tries) {
    // A slightly different mesh each time also shakes out slivers that are there by chance.
    Mesh mesh = tetrahedralise(session, layout, sizes, 9.5 / options.coarseness + 0.25 * tries);
    check_unknowns(count(mesh.cells), options.order, 3);
    if (tries <= 3 && learn_sizes(mesh, wavelength, options, sizes)) continue;
    part_folded_cells(mesh);
    bend(mesh, layout.surfaces, std::min(options.order + 2, 8));
    bool tangled = false;
    for (const Cell& cell : mesh.cells) {
      if (mesh.patches[cell.patch].least_stretch() > (tries <= 3 ? 0.1 : tries <= 6 ? 0.02 : 0)) continue;
      tangled = true;
      const Vector center = mesh.place(cell, mesh.center()).position;
      sizes.require(center, 0.45 * longest_edge(mesh, cell));
      if (tries < kAttempts) continue;
      const domain::Point place = mesh.frame.outward(center);
      throw SolveFailed(
          fmt::format("curved elements stay tangled near ({:.6g}, {:.6g}, {:.6g}), where surfaces touch; "
                      "make them overlap or part",
                      place[0], place[1], place[2]));
    }
    if (!tangled) return mesh;
  }
}

}  // namespace waveport::mesh
