#include "core/geometry/solid/solid_mesher.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <optional>
#include <set>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"
#include "core/geometry/solid/bending.h"
#include "core/geometry/solid/occ_entities.h"
#include "core/geometry/solid/untangle.h"

namespace waveport::mesh {
namespace {

/// The surface is meshed up to so many times, and filled up to so many. After the last, what is still tangled is
/// straightened.
constexpr int kMostSurfaces = 16, kMostFillings = 6;
/// The least share of its mean Jacobian that a curved cell must keep everywhere. It may fall to 0 at a vertex or an
/// edge where the cell lies flat against a smooth wall, which costs no accuracy.
constexpr double kLeastStretch = 1e-5;
/// Cells round a circle, at coarseness 1. After a failure there are a few more, which shakes out what was there by
/// chance.
constexpr double kPerTurn = 9.5, kMorePerTurn = 1.06;
/// Around a flaw, cells shrink to this share of their size.
constexpr double kShrinkage = 0.7;
constexpr double kGrowth = 0.7;
/// A strip is small if it is narrower than this share of the narrowest end, or of this share of the domain.
constexpr double kSmallShare = 0.3;
/// A rim touches a wall if it is this near it, and bends away from it to within this cosine. The cells there are this
/// share of the rim's radius.
constexpr double kTouching = 1e-6, kTouchingCosine = 0.98, kTouchingShare = 0.03;
/// A facet is a flaw if it alone has this share of what the cells misplace.
constexpr double kFlawShare = 0.05;
/// A cusp's straightened cells misplace less than this share of the guide.
constexpr double kSpoiledVolume = 1e-3;
/// The errors of a fit cancel within each facet, so an edge may stray this many times as far as the wall may on
/// average. If the cells then misplace too much, they are bent again this many times as closely.
constexpr double kStrayPerShift = 10, kCloserFit = 100;
/// The guide is meshed again for a facet of this many times its due size, if Gmsh was asked there for this many times
/// it. Smaller factors mesh more often, for cells that a higher order could have made up for.
constexpr double kTooLarge = 2, kAskedTooLarge = 1.3;
/// A facet's size is this many times the root of twice its area: 1.07 for an equilateral one.
constexpr double kSizePerRootArea = 1.2;
/// Cells at the point of a needle shrink by this ratio, once for each digit beyond so many. Fewer layers leave an error
/// that a higher order hardly lowers, and each costs about two hundred cells.
constexpr double kTipRatio = 0.25, kUngradedDigits = 1;

/// Where the free rim of a thin wall touches another wall, the gap between them closes as a cusp. What passes through
/// it falls only with the size of the cells there, whatever their order.
void shrink_where_rims_touch(const SampledModel& model, Demands& demands) {
  std::vector<std::pair<const SampledCurve*, int>> ends;
  for (const auto& [tag, curve] : model.curves) {
    if (count(curve.faces) == 1 && !curve.is_straight) ends.insert(ends.end(), {{&curve, 0}, {&curve, curve.steps()}});
  }
  if (ends.empty()) return;
  for (const auto& [tag, face] : model.faces) {
    const geometry::Surface wall = surface_of(tag);
    for (const auto& [curve, end] : ends) {
      const auto [distance, normal] = wall(curve->points[end]);
      const Vector& curvature = curve->curvatures[end];
      if (tag != curve->faces[0] && std::abs(distance) < kTouching &&
          std::abs(normal.dot(curvature)) > kTouchingCosine * curvature.norm())
        demands.field.require(curve->points[end], kTouchingShare * std::min(1 / curvature.norm(), curve->length));
    }
  }
}

/// Meshes one layout again and again, each time with what the last try has shown.
class SolidMesher {
 public:
  SolidMesher(const GmshSession& session, const SolidLayout& layout, const std::vector<Opening>& openings,
              const Wavelength& wavelength, const Options& options)
      : session_(session),
        layout_(layout),
        wavelength_(wavelength),
        options_(options),
        carriers_(layout),
        demands_{.field = {wavelength.free_size(), kGrowth},
                 .turn = 2 * kPi * options.coarseness / kPerTurn,
                 .small = kSmallShare * std::min(narrowest_width(openings), kSmallShare)} {
    // A wave from the narrowest end has spread over the whole sphere of a space when it gets there.
    for (int end = 0; end < count(openings); ++end)
      shares_.push_back(openings[end].is_space ? square(narrowest_width(openings) / (2 * layout.mesh.cuts[end])) / 2
                                               : 1);
    std::map<int, double> share_of_face;
    for (const auto& [face, boundary] : layout.faces) {
      if (boundary.end != kNone) demands_.ceilings[face] = options.ends[boundary.end].size;
      if (boundary.end != kNone) share_of_face[face] = shares_[boundary.end];
    }
    shrink_where_rims_touch(model_, demands_);
    double area = kTiny;
    for (const auto& [tag, face] : model_.faces)
      area += face.is_flat() ? 0 : face.area * share_of_face.try_emplace(tag, 1).first->second;
    precision_ = kStrayPerShift * options.most_misplaced / std::ldexp(area, count(options.mirrors));
  }

  /// The mesh that misplaces least, of those that it tries until one misplaces little enough.
  Mesh mesh() {
    std::optional<Mesh> best;
    for (int filling = 0, fruitless = 0; filling < kMostFillings && fruitless < 2; ++filling) {
      std::optional<Tetrahedra> tetrahedra = next_tetrahedra();
      if (!tetrahedra) break;
      check_unknowns(count(tetrahedra->mesh.cells), options_.order - options_.wave_orders, 3);
      if (filling < 2 && learn_sizes(*tetrahedra)) continue;
      if (!untangles(*tetrahedra)) continue;
      std::vector<Flaw> flaws;
      std::optional<Mesh> mesh = fitted(*tetrahedra, flaws);
      if (mesh && mesh->misplaced <= options_.most_misplaced) return std::move(*mesh);
      shrink_around(flaws);
      // Along a line where surfaces touch, smaller cells are only more tangled cells.
      if (best && !(mesh && 2 * mesh->misplaced < best->misplaced)) ++fruitless;
      if (mesh && (!best || mesh->misplaced < best->misplaced)) best = std::move(mesh);
    }
    if (!best) fail_near(layout_.mesh.frame, trouble_.first, trouble_.second);
    return std::move(*best);
  }

 private:
  /// Nothing once the tries are used up.
  std::optional<Tetrahedra> next_tetrahedra() {
    while (surfaces_++ < kMostSurfaces) {
      const SolidSizes sizes(model_, demands_);
      const SurfaceMesh surface = mesh_surfaces(session_, model_, sizes, failures_);
      for (const int face : surface.failed_faces) {
        trouble_ = {model_.curves.at(model_.faces.at(face).curves.at(0)).point_at(1), "a face could not be meshed"};
        if (++failures_[face] % 3 == 0) demands_.turn /= kMorePerTurn;
      }
      if (!surface.crossings.empty()) trouble_ = {surface.crossings[0].place, "surfaces graze or cross each other"};
      shrink_around(surface.crossings);
      if (!surface.failed_faces.empty() || !surface.crossings.empty()) continue;
      try {
        return tetrahedralise(session_, layout_, model_, carriers_, sizes, surface.middles);
      } catch (const SolveFailed& failure) {
        trouble_ = {place_of_last_error(), failure.what()};
        demands_.turn /= kMorePerTurn;
        demands_.field.soften(1 / kMorePerTurn);
      }
    }
    return std::nullopt;
  }

  /// Cells that overlap are the user's fault in a mesh file, but here they are ours.
  bool untangles(Tetrahedra& tetrahedra) {
    try {
      untangle(tetrahedra);
      return true;
    } catch (const InvalidInput& overlap) {
      trouble_ = {place_of_last_error(), overlap.what()};
      demands_.turn /= kMorePerTurn;
      return false;
    }
  }

  /// Where surfaces touch, a cusp is tangled at any size. Its cells are left straight, and what that misplaces is
  /// counted. Nothing if even a straight cell is inside out.
  std::optional<Mesh> straightened(const Tetrahedra& tetrahedra, double precision, std::vector<Flaw>& flaws) {
    for (std::set<VertexSet> straight;;) {
      Mesh mesh = bent(tetrahedra, precision, straight);
      const std::vector<Cell> tangled = tangled_cells(mesh, kLeastStretch);
      if (tangled.empty()) return mesh;
      const std::size_t before = straight.size();
      for (const Cell& cell : tangled) {
        for (const simplex::Entity entity : simplex::entities(3)) straight.insert(vertices_of(cell, entity));
        for (int i = 0; i < 4 && before == 0; ++i)
          flaws.push_back({mesh.vertices[cell.vertices[i]], longest_edge(mesh, cell)});
      }
      trouble_ = {mesh.vertices[tangled[0].vertices[0]], "cells stay inside out"};
      if (straight.size() == before) return std::nullopt;
    }
  }

  /// The cells bent to their surfaces, with what they misplace. Smaller cells at the `flaws` would misplace less.
  std::optional<Mesh> fitted(const Tetrahedra& tetrahedra, std::vector<Flaw>& flaws) {
    for (double precision = precision_;; precision /= kCloserFit) {
      std::optional<Mesh> mesh = straightened(tetrahedra, precision, flaws);
      if (!mesh) return mesh;
      const auto facets = misplaced_volumes(*mesh, carriers_.surfaces, shares_);
      mesh->misplaced = 0;
      for (const auto& [volume, flaw] : facets) mesh->misplaced += std::ldexp(volume, count(options_.mirrors));
      if (mesh->misplaced <= options_.most_misplaced || !flaws.empty()) return mesh;
      if (precision == precision_) continue;
      for (const auto& [volume, flaw] : facets) {
        if (volume > kFlawShare * mesh->misplaced) flaws.push_back(flaw);
      }
      return mesh;
    }
  }

  void shrink_around(const std::vector<Flaw>& flaws) {
    if (flaws.empty()) return;
    const SolidSizes before(model_, demands_);
    for (const auto& [place, size] : flaws)
      demands_.field.require(place, kShrinkage * std::min(size, before.at(place)));
  }

  /// What only a first mesh shows: where the regions are, and which side of a face the guide is on. Returns whether any
  /// cell was much too large.
  bool learn_sizes(const Tetrahedra& tetrahedra) {
    const Mesh& mesh = tetrahedra.mesh;
    const SolidSizes sizes(model_, demands_);
    bool too_large = false;
    for (const int tag : tetrahedra.reentrant_faces) {
      const auto face = model_.faces.find(tag);
      if (face == model_.faces.end() || face->second.is_flat()) continue;
      too_large = (demands_.reentrant_faces.insert(tag).second && sizes.is_strip(face->second)) || too_large;
    }
    for_each_marked(mesh, [&](const Cell& cell, int side, const Boundary& boundary) {
      const auto [point, jacobian] = mesh.place(cell, (Barycentric::Ones() - Barycentric::Unit(side)) / 3);
      const double present = kSizePerRootArea * std::sqrt(area_normal(jacobian, 3, side).norm());
      const double wanted = std::min(wavelength_.wall_size(boundary.wall),
                                     wavelength_.boundary_size(mesh.materials[cell.material], point));
      too_large = too_large || (present > kTooLarge * wanted && sizes.at(point) > kAskedTooLarge * wanted);
      demands_.field.require(point, wanted);
    });
    return too_large;
  }

  const GmshSession& session_;
  const SolidLayout& layout_;
  const Wavelength& wavelength_;
  const Options& options_;
  const SampledModel model_;
  const Carriers carriers_;
  Demands demands_;
  double precision_;             ///< Of the edges on curved walls.
  std::vector<double> shares_;   ///< For each end, how much a volume that its cut misplaces matters.
  std::map<int, int> failures_;  ///< How often each face could not be meshed.
  int surfaces_ = 0;
  std::pair<Vector, std::string> trouble_{Vector::Zero(), ""};  ///< The place and the cause of the last failure.
};

/// A needle on which u = 0 makes the field rise from its point as r^ν, with ν near 0.2. No edge is singular there, so
/// the grading of edges does not find it. Each layer of cells gains about a digit.
void grade_towards(const Vector& apex, Mesh& mesh, const Options& options) {
  const auto distance = [&](const Vector& point) { return (point - apex).norm(); };
  const int tip = static_cast<int>(std::ranges::min_element(mesh.vertices, {}, distance) - mesh.vertices.begin());
  bool is_soft = false;
  for_each_marked(mesh, [&](const Cell& cell, int /*side*/, const Boundary& boundary) {
    is_soft =
        is_soft || ((boundary.wall.dirichlet || boundary.wall.is_metal) && std::ranges::contains(cell.vertices, tip));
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

/// Spans add faces, and fuzziness may move them, so they are tried only after the plain way has failed.
constexpr std::array kJoinings{Joining{}, Joining{.spans_openings = true},
                               Joining{.spans_openings = true, .fuzziness = 2e-6}};

Mesh mesh_joined(const Joining& joining, const domain::Domain& domain, const std::vector<Opening>& openings,
                 const Wavelength& wavelength, const Options& options) {
  const GmshSession session;
  const SolidLayout layout = lay_out_solid(session, domain, openings, options, joining, wavelength.free_size());
  wavelength.check_volume(layout.volume, 3);
  for (const auto& [tag, material] : layout.materials) {
    if (material > 0) wavelength.check_material(layout.mesh.materials[material], mass_of({{3, tag}}), 3);
  }
  Mesh mesh = SolidMesher(session, layout, openings, wavelength, options).mesh();
  // OpenCASCADE may spoil a face that a mirror cuts along a line of contact.
  if (!options.mirrors.empty() && mesh.misplaced > kSpoiledVolume * layout.volume)
    throw SolveFailed("a face is spoiled at a mirror");
  mesh.misplaced += layout.mesh.misplaced;
  for (const SolidLayout::Tip& tip : layout.tips) grade_towards(tip.apex, mesh, options);
  return mesh;
}

}  // namespace

Mesh mesh_solid(const domain::Domain& domain, const std::vector<Opening>& openings, const Wavelength& wavelength,
                const Options& options) {
  std::string first_failure;
  const bool has_thin_walls =
      std::ranges::any_of(domain.obstacles, [](const domain::Obstacle& own) { return is_thin(*own.extent.shape); });
  for (const Joining& joining : kJoinings) {
    if (joining.spans_openings && joining.fuzziness == 0 && !has_thin_walls) continue;
    try {
      return mesh_joined(joining, domain, openings, wavelength, options);
    } catch (const SolveFailed& failure) {
      if (first_failure.empty()) first_failure = failure.what();
    }
  }
  throw SolveFailed(first_failure);
}

}  // namespace waveport::mesh
