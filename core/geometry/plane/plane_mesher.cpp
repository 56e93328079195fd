#include "core/geometry/plane/plane_mesher.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/common/bracket.h"
#include "core/common/disjoint_sets.h"
#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"
#include "core/geometry/mesh/slit.h"
#include "core/geometry/plane/plane_sizes.h"
#include "core/geometry/plane/triangulate.h"

namespace waveport::mesh {
namespace {

using geometry::Vector2;

/// A fit of this order follows an arc of 45° to rounding.
constexpr int kGeometryOrder = 12;
constexpr int kAttempts = 8;
/// A curved cell must keep this share of its straight area everywhere. A more squeezed one converges slowly.
constexpr double kLeastStretch = 0.2;
/// Around one that does not, cells shrink to this share of it. Less takes fewer tries, and adds more cells.
constexpr double kUntangling = 0.4;
/// Where sizes grow fast, Gmsh joins a short curved side to a far vertex. So each late try keeps this share of the
/// growth.
constexpr double kSoftening = 0.6;

/// A mesh edge on a piece of the layout.
struct Segment {
  const PlaneLayout::Piece* piece;
  std::array<int, 2> ends;
  std::array<double, 2> parameters;
};

/// One try at meshing a layout with given sizes.
class Attempt {
 public:
  Attempt(const PlaneLayout& layout, const SizeField& sizes) : mesh(layout.mesh) {
    for (const Vector2& vertex : layout.vertices) mesh.vertices.push_back(lifted(vertex));
    for (const PlaneLayout::Piece& piece : layout.pieces) {
      const std::vector<double> parameters = divide(piece.arc, sizes);
      int previous = piece.ends[0];
      for (int i = 1; i < count(parameters); ++i) {
        const bool last = i + 1 == count(parameters);
        const int next = last ? piece.ends[1] : count(mesh.vertices);
        if (!last) mesh.vertices.push_back(lifted(piece.arc.at(parameters[i])));
        segments_[std::minmax(previous, next)] = {&piece, {previous, next}, {parameters[i - 1], parameters[i]}};
        previous = next;
      }
    }
  }

  Mesh mesh;
  std::vector<int> tangled, misfits;  ///< Cells.

  void fill(const domain::Domain& domain, const SizeField& sizes) {
    std::vector<std::array<int, 2>> inner;
    for (const auto& [edge, segment] : segments_) {
      if (!std::ranges::contains(segment.piece->materials, kNone)) inner.push_back(segment.ends);
    }
    const auto size_at = [&](const Vector& point) { return sizes.at(point); };
    for (const auto& [a, b, c] : triangulate(GmshSession(), mesh.vertices, loops(domain), inner, size_at))
      mesh.add_cell({a, b, c});
    const auto beyond = neighbours(mesh);
    DisjointSets areas(count(mesh.cells));
    std::vector<std::pair<int, int>> known_materials;
    for (int index = 0; index < count(mesh.cells); ++index) {
      for (int side = 0; side < 3; ++side) {
        const VertexSet edge = vertices_of(mesh.cells[index], facet_entity(2, side));
        if (const auto segment = segments_.find({edge[0], edge[1]}); segment != segments_.end()) {
          known_materials.emplace_back(index, attach(index, side, segment->second));
        } else if (beyond[index][side] != kNone) {
          areas.join(index, beyond[index][side]);
        } else {
          known_materials.emplace_back(index, kNone);
        }
      }
      if (mesh.patches[index].least_stretch() < kLeastStretch) tangled.push_back(index);
    }
    if (mesh.cells.empty() || std::ranges::contains(known_materials, kNone, &std::pair<int, int>::second)) {
      throw SolveFailed("Gmsh could not follow the boundary, which has curves that touch or nearly touch");
    }
    for (const auto& [cell, material] : known_materials) mesh.cells[areas.root(cell)].material = material;
    for (int index = 0; index < count(mesh.cells); ++index) {
      mesh.cells[index].material = mesh.cells[areas.root(index)].material;
    }
  }

 private:
  [[nodiscard]] Vector2 chord(int from, int to) const { return (mesh.vertices[to] - mesh.vertices[from]).head<2>(); }

  /// The boundary as closed loops with the guide on their left, the outer one first.
  [[nodiscard]] std::vector<std::vector<int>> loops(const domain::Domain& domain) const {
    std::multimap<int, int> unused;
    for (const auto& [edge, segment] : segments_) {
      if (segment.piece->materials[1] == kNone) unused.emplace(segment.ends[0], segment.ends[1]);
      if (segment.piece->materials[0] == kNone) unused.emplace(segment.ends[1], segment.ends[0]);
    }
    std::vector<std::vector<int>> result;
    std::vector<std::set<int>> parts;
    while (!unused.empty()) {
      const auto first = unused.begin();
      std::vector<int> loop;
      std::set<int> obstacles;
      double area = 0;
      for (auto step = first; loop.empty() || step != first;) {
        const auto [from, to] = *step;
        if (step != first) unused.erase(step);
        loop.push_back(from);
        area += geometry::cross(chord(loop[0], from), chord(loop[0], to));
        obstacles.insert(mesh.boundaries[segments_.at(std::minmax(from, to)).piece->mark].obstacle);
        // Where the guide pinches, the sharpest left turn stays in the same wedge.
        const auto turn = [&, in = chord(from, to)](const std::pair<const int, int>& next) {
          const Vector2 out = chord(next.first, next.second);
          return std::atan2(geometry::cross(in, out), in.dot(out));
        };
        const auto [begin, end] = unused.equal_range(to);
        if (begin == end) throw SolveFailed("the boundary does not close: shapes nearly coincide, but not exactly");
        step = std::ranges::max_element(begin, end, {}, turn);
      }
      unused.erase(first);
      if (area > 0) parts.push_back(obstacles);
      result.insert(area > 0 ? result.begin() : result.end(), std::move(loop));
    }
    if (parts.size() > 1) refuse_parts(domain, parts);
    return result;
  }

  /// Marks and bends one side of a cell. Returns the cell's material.
  int attach(int index, int side, const Segment& segment) {
    Cell& cell = mesh.cells[index];
    cell.marks[side] = segment.piece->mark;
    const Vector2 along = chord(segment.ends[0], segment.ends[1]);
    if (!segment.piece->arc.is_straight() && !bend(cell, side, segment)) misfits.push_back(index);
    const bool left = geometry::cross(along, chord(segment.ends[0], cell.vertices[side])) > 0;
    return segment.piece->materials[left ? 0 : 1];
  }

  bool bend(const Cell& cell, int side, const Segment& segment) {
    const geometry::Arc& arc = segment.piece->arc;
    const double from = segment.parameters[0];
    const double to = segment.parameters[1];
    const auto slot = std::ranges::find(cell.vertices, segment.ends[1]) - cell.vertices.begin();
    // Vertices may lie a rounding off the arc; the edge must still end at them.
    const auto pinned = [&](double t, double share, const Vector& now) -> Vector {
      return now + lifted(arc.at(t) - (1 - share) * arc.at(from) - share * arc.at(to));
    };
    const auto by_parameter = [&](const Barycentric& point, const Vector& now) {
      return pinned(std::lerp(from, to, point[slot]), point[slot], now);
    };
    // A user's parameter may be singular where the curve is not; distance along the chord never is.
    const auto by_chord = [&](const Barycentric& point, const Vector& now) {
      const Vector2 along = arc.at(to) - arc.at(from);
      const auto past = [&](double t) { return (arc.at(t) - arc.at(from) - point[slot] * along).dot(along); };
      return pinned(bracketed_root(past, from, to), point[slot], now);
    };
    constexpr double kMisfit = 1e-12;
    simplex::Patch& patch = mesh.patches[cell.patch];
    const simplex::Patch before = patch;
    if (patch.bend(facet_entity(2, side), kGeometryOrder, by_parameter) < kMisfit) return true;
    patch = before;
    const double misfit = patch.bend(facet_entity(2, side), kGeometryOrder + 4, by_chord);
    if (misfit >= kMisfit) mesh.misplaced += misfit * (arc.at(to) - arc.at(from)).norm();
    return misfit < kMisfit;
  }

  std::map<std::pair<int, int>, Segment> segments_;
};

/// A size that is asked for in the middle of a thin cell may leave its short curved side as it is, try after try.
void halve_sides(const Mesh& mesh, const Cell& cell, SizeField& sizes) {
  for (int side = 0; side < 3; ++side) {
    const Vector& from = mesh.vertices[cell.vertices[(side + 1) % 3]];
    const Vector& to = mesh.vertices[cell.vertices[(side + 2) % 3]];
    if (cell.marks[side] != kNone) sizes.require((from + to) / 2, kUntangling * (to - from).norm());
  }
}

/// Of the cells whose material is `material`, or of all for kNone.
double area_of(const PlaneLayout& layout, int material = kNone) {
  double area = 0;
  for (const PlaneLayout::Piece& piece : layout.pieces) {
    const int sense =
        (static_cast<int>(piece.materials[0] == material) - static_cast<int>(piece.materials[1] == material)) *
        (material == kNone ? -1 : 1);
    const std::vector<Vector2>& points = piece.arc.polyline();
    for (int i = 1; i < count(points); ++i) area += sense * geometry::cross(points[i - 1], points[i]) / 2;
  }
  return area;
}

}  // namespace

Mesh mesh_plane(const domain::Domain& domain, const std::vector<Opening>& openings, const Wavelength& wavelength,
                const Options& options) {
  const PlaneLayout layout = lay_out(domain, openings, options);
  wavelength.check_volume(area_of(layout), 2);
  for (int material = 1; material < count(layout.mesh.materials); ++material)
    wavelength.check_material(layout.mesh.materials[material], area_of(layout, material), 2);
  SizeField sizes = plane_sizes(layout, wavelength, options);
  for (int tries = 1;; ++tries) {
    Attempt attempt(layout, sizes);
    check_unknowns(count(attempt.mesh.vertices), options.order - options.wave_orders, 2);
    attempt.fill(domain, sizes);
    // A cusp squeezes its element at any size, and a rough curve never fits, so after a while only tangles count.
    std::vector<int> poor = attempt.tangled;
    poor.append_range(attempt.misfits);
    if (tries > kAttempts / 2) {
      std::erase_if(poor, [&](int cell) { return attempt.mesh.patches[cell].least_stretch() > 0; });
    }
    if (poor.empty()) return std::move(attempt.mesh);
    if (tries > kAttempts / 2) sizes.soften(kSoftening);
    for (const int index : poor) {
      const Cell& cell = attempt.mesh.cells[index];
      const Vector center = attempt.mesh.place(cell, attempt.mesh.center()).position;
      sizes.require(center, kUntangling * longest_edge(attempt.mesh, cell));
      if (tries > kAttempts / 2) halve_sides(attempt.mesh, cell, sizes);
      if (tries < kAttempts) continue;
      const domain::Point place = attempt.mesh.frame.outward(center);
      throw SolveFailed(fmt::format("curved elements stay tangled near ({:.6g}, {:.6g}), where two curves touch",
                                    place[0], place[1]));
    }
  }
}

}  // namespace waveport::mesh
