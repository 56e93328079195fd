#include "core/geometry/solid/solid_mesher.h"

#include <fmt/core.h>

#include <Eigen/Geometry>
#include <algorithm>
#include <limits>
#include <optional>
#include <set>
#include <unordered_map>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"
#include "core/geometry/solid/bending.h"
#include "core/geometry/solid/occ_entities.h"
#include "core/geometry/solid/tetrahedralise.h"

namespace waveport::mesh {
namespace {

/// The first tries also learn sizes, and ask more of a cell's shape. After the last, what is still tangled is
/// straightened.
constexpr int kFussyAttempts = 3;
constexpr int kAttempts = 8;
/// The least share of its straight volume that a curved cell must keep everywhere, in those tries and in later ones.
constexpr double kFussyStretch = 0.1;
constexpr double kLeastStretch = 0.01;
/// Cells round a circle, at coarseness 1. Each try has a few more, which also shakes out slivers that are there by
/// chance.
constexpr double kPerTurn = 9.5;
constexpr double kPerTurnStep = 0.25;
/// Around a tangled cell, cells shrink to this share of it.
constexpr double kUntangling = 0.45;
constexpr double kGrowth = 0.7;
/// Walls form a gap if the cosine between them is above this. A wedge would be refined for ever, and needs no more
/// cells.
constexpr double kFacing = 0.96;
/// Where two surfaces touch along a line, their facets overlap if each has its own share of a turn. They part once both
/// have one size, so the largest size starts at this share of the narrowest end, and falls by it for each further
/// failure.
constexpr double kPartingShare = 0.5;
constexpr int kMostFailures = 3;
/// More tangled cells than this lie along a cusp, and are not there by chance.
constexpr int kCuspCells = 12;
/// A cusp's straightened cells misplace less than this share of the guide.
constexpr double kSpoiledVolume = 1e-3;
/// Cells bend by polynomials of these degrees. Each step of two gains about a hundredfold, unless the surface is rough.
constexpr int kLeastGeometryOrder = 6, kMostGeometryOrder = 12;
constexpr double kLeastGeometryGain = 3;
/// The guide is meshed again for a facet of this many times its due size, if Gmsh was asked there for this many times
/// it. Smaller factors mesh more often, for cells that a higher order could have made up for.
constexpr double kTooLarge = 2, kAskedTooLarge = 1.3;
/// A facet's size is this many times the root of twice its area: 1.07 for an equilateral one.
constexpr double kSizePerRootArea = 1.2;
/// Cells in a gap are this many times as large as it is wide, but one try shrinks them to no less than this share.
constexpr double kSizePerGap = 3, kMostShrinkage = 0.3;
/// Cells at the point of a needle shrink by this ratio, once for each digit beyond so many. Fewer layers leave an error
/// that a higher order hardly lowers, and each costs about two hundred cells.
constexpr double kTipRatio = 0.25, kUngradedDigits = 2;

Vector middle_of(const Mesh& mesh, const Cell& cell, int side) {
  return mesh.place(cell, (Barycentric::Ones() - Barycentric::Unit(side)) / 3).position;
}

std::vector<Cell> tangled_cells(const Mesh& mesh, double least) {
  std::vector<Cell> cells;
  std::ranges::copy_if(mesh.cells, std::back_inserter(cells),
                       [&](const Cell& cell) { return !(mesh.patches[cell.patch].least_stretch() > least); });
  return cells;
}

/// Where surfaces touch, a cusp is tangled at any size. Its cells are left straight, and what that misplaces is
/// counted.
Mesh straightened(const Tetrahedra& tetrahedra, int order) {
  std::set<VertexSet> straight;
  Mesh mesh = bent(tetrahedra, order, straight);
  for (std::vector<Cell> tangled; !(tangled = tangled_cells(mesh, kLeastStretch)).empty();) {
    for (const Cell& cell : tangled) {
      for (const simplex::Entity entity : simplex::entities(3)) straight.insert(vertices_of(cell, entity));
    }
    mesh = bent(tetrahedra, order, straight);
  }
  return mesh;
}

/// A mesh that was bent at the least order, at the first that misplaces little enough.
Mesh fitted(const Tetrahedra& tetrahedra, Mesh mesh, const Options& options) {
  const auto measure = [&](Mesh& which, int order) {
    return which.misplaced = std::ldexp(misplaced_volume(which, tetrahedra.surfaces, order), count(options.mirrors));
  };
  measure(mesh, kLeastGeometryOrder);
  for (int order = kLeastGeometryOrder + 2; order <= kMostGeometryOrder && mesh.misplaced > options.most_misplaced;
       order += 2) {
    Mesh better = straightened(tetrahedra, order);
    if (!(kLeastGeometryGain * measure(better, order) < mesh.misplaced)) break;
    mesh = std::move(better);
  }
  return mesh;
}

Tetrahedra parted(const GmshSession& session, const SolidLayout& layout, const std::vector<Opening>& openings,
                  SizeField& sizes, double per_turn) {
  double largest = narrowest_width(openings);
  for (int failures = 0;; ++failures) {
    try {
      return tetrahedralise(session, layout, sizes, per_turn);
    } catch (const SolveFailed& problem) {
      if (failures == kMostFailures)
        throw SolveFailed(fmt::format("{}. If surfaces touch there, make them overlap or part", problem.what()));
      sizes.cap(largest *= kPartingShare);
    }
  }
}

void shrink_around(const std::vector<Cell>& cells, const Mesh& mesh, SizeField& sizes) {
  const SizeField before = sizes;
  for (const Cell& cell : cells) {
    const Vector center = mesh.place(cell, mesh.center()).position;
    sizes.require(center, kUntangling * std::min(longest_edge(mesh, cell), before.at(center) / std::sqrt(kUntangling)));
  }
}

/// What only a first mesh shows: where the cuts, the regions and the narrow gaps are. Returns whether any cell there
/// was much too large.
bool learn_sizes(const Mesh& mesh, const Wavelength& wavelength, const Options& options, SizeField& sizes) {
  struct Sample {
    Vector point, normal;
    double size;
    int carrier;
  };
  std::vector<Sample> walls;
  bool too_large = false;
  const auto require = [&](const Vector& point, double wanted, double present) {
    too_large = too_large || (present > kTooLarge * wanted && sizes.at(point) > kAskedTooLarge * wanted);
    sizes.require(point, wanted);
  };
  for_each_marked(mesh, [&](const Cell& cell, int side, const Boundary& boundary) {
    const Vector point = middle_of(mesh, cell, side);
    const Vector normal = area_normal(mesh.place(cell, mesh.center()).jacobian, 3, side);
    const double size = kSizePerRootArea * std::sqrt(normal.norm());
    double wanted =
        std::min(wavelength.wall_size(boundary.wall), wavelength.boundary_size(mesh.materials[cell.material], point));
    if (boundary.end != kNone) wanted = std::min(wanted, options.ends[boundary.end].size);
    require(point, wanted, size);
    if (boundary.kind == Boundary::Kind::kWall) walls.push_back({point, normal.normalized(), size, boundary.carrier});
  });
  for (const Sample& here : walls) {
    for (int other = 0; here.carrier != kNone && other < count(walls); ++other) {
      const Sample& there = walls[other];
      const Vector offset = there.point - here.point;
      const double gap = -offset.dot(here.normal);
      // The two sides of a thin wall have no gap between them.
      if (there.normal.dot(here.normal) > -kFacing || there.carrier == here.carrier || gap <= 0 ||
          offset.norm() > std::max(here.size, there.size))
        continue;
      require(here.point, std::max(kSizePerGap * options.coarseness * gap, kMostShrinkage * here.size), here.size);
    }
  }
  return too_large;
}

Mesh untangled_mesh(const GmshSession& session, const SolidLayout& layout, const std::vector<Opening>& openings,
                    const Wavelength& wavelength, const Options& options) {
  SizeField sizes(wavelength.free_size(), kGrowth);
  std::optional<Tetrahedra> best;
  int fewest = std::numeric_limits<int>::max();
  for (int tries = 1; tries <= kAttempts; ++tries) {
    Tetrahedra tetrahedra;
    try {
      tetrahedra = parted(session, layout, openings, sizes, kPerTurn / options.coarseness + kPerTurnStep * tries);
    } catch (const SolveFailed&) {
      if (!best) throw;
      break;
    }
    check_unknowns(count(tetrahedra.mesh.cells), options.order - options.wave_orders, 3);
    if (tries < kFussyAttempts && learn_sizes(tetrahedra.mesh, wavelength, options, sizes)) continue;
    part_folded_cells(tetrahedra);
    Mesh mesh = bent(tetrahedra, kLeastGeometryOrder, {});
    const std::vector<Cell> tangled = tangled_cells(mesh, tries <= kFussyAttempts ? kFussyStretch : kLeastStretch);
    if (tangled.empty()) return fitted(tetrahedra, std::move(mesh), options);
    shrink_around(tangled, tetrahedra.mesh, sizes);
    // Along a line where surfaces touch, smaller cells are only more tangled cells.
    if (count(tangled) > kCuspCells && count(tangled) > fewest) break;
    if (count(tangled) > fewest) continue;
    fewest = count(tangled);
    best = std::move(tetrahedra);
  }
  Mesh mesh = fitted(*best, straightened(*best, kLeastGeometryOrder), options);
  // OpenCASCADE may spoil a face that a mirror cuts along a line of contact.
  if (!options.mirrors.empty() && mesh.misplaced > kSpoiledVolume * layout.volume)
    throw SolveFailed("a face is spoiled at a mirror");
  return mesh;
}

/// A needle on which u = 0 makes the field rise from its point as r^ν, with ν near 0.2. No edge is singular there, so
/// the grading of edges does not find it. Each layer of cells gains about a digit.
void grade_towards(const Vector& apex, Mesh& mesh, const Options& options) {
  const auto distance = [&](const Vector& point) { return (point - apex).norm(); };
  const int tip = static_cast<int>(std::ranges::min_element(mesh.vertices, {}, distance) - mesh.vertices.begin());
  bool is_soft = false;
  for_each_marked(mesh, [&](const Cell& cell, int /*side*/, const Boundary& boundary) {
    is_soft =
        is_soft || ((boundary.wall.dirichlet || boundary.wall.is_metal) && std::ranges::count(cell.vertices, tip) > 0);
  });
  for (int layer = 0; is_soft && layer < options.digits - kUngradedDigits; ++layer) {
    std::vector<EdgeCut> cuts;
    for (const Cell& cell : mesh.cells) {
      for_each_edge(mesh, cell, [&](int a, int b) {
        if (a == tip || b == tip) cuts.push_back({tip, a + b - tip, kTipRatio});
      });
    }
    cut_edges(mesh, cuts);
  }
}

}  // namespace

Mesh mesh_solid(const domain::Domain& domain, const std::vector<Opening>& openings, const Wavelength& wavelength,
                const Options& options) {
  const GmshSession session;
  const SolidLayout layout = lay_out_solid(session, domain, openings, options, wavelength.free_size());
  wavelength.check_volume(layout.volume, 3);
  for (const auto& [tag, material] : layout.materials) {
    if (material > 0) wavelength.check_material(layout.mesh.materials[material], mass_of({{3, tag}}), 3);
  }
  Mesh mesh = untangled_mesh(session, layout, openings, wavelength, options);
  for (const SolidLayout::Tip& tip : layout.tips) grade_towards(tip.apex, mesh, options);
  return mesh;
}

}  // namespace waveport::mesh
