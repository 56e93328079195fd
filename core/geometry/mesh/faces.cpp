#include "core/geometry/mesh/faces.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/text.h"
#include "core/document/text/document.h"
#include "core/geometry/curves/outline.h"
#include "core/geometry/mesh/extrusion.h"

namespace waveport::mesh {
namespace {

/// A facet lies in a face if its middle is this near the face's plane. It is ten times OpenCASCADE's tolerance.
constexpr double kInFace = 1e-6;
/// The facets of a mouth end within this share of its width from the rim of the end's section.
constexpr double kAtRim = 1e-3;

/// A segment in the plane, or a section in space.
class FlatArea {
 public:
  explicit FlatArea(const Opening& opening) : opening_(opening) {
    if (!opening.section) return;
    const geometry::Frame frame{.size = opening.section->size / opening.width};
    for (const domain::Shape* leaf : leaves_of(shape())) outlines_.push_back(outline_of(*leaf, frame));
  }

  [[nodiscard]] bool holds(const Vector& point) const {
    if (std::abs((point - opening_.at).dot(opening_.direction)) > kInFace) return false;
    if (outlines_.empty()) return std::abs(flat(point).x()) < opening_.width / 2;
    int next = 0;
    return combine(shape(), [&](const domain::Shape& /*leaf*/) { return outlines_[next++].contains(flat(point)); });
  }

  [[nodiscard]] bool has_on_rim(const Vector& point) const {
    double distance = outlines_.empty() ? std::abs(std::abs(flat(point).x()) - opening_.width / 2) : kInfinity;
    for (const geometry::Outline& outline : outlines_) {
      for (const geometry::Arc& arc : outline.arcs) distance = std::min(distance, arc.nearest(flat(point)).distance);
    }
    return distance < kAtRim * opening_.width;
  }

  /// Visits each facet of a wall that lies in it, with whether the facet's cell is behind it.
  void for_each_wall(Mesh& mesh, const std::function<void(Cell&, int side, bool is_inner)>& visit) const {
    for (Cell& cell : mesh.cells) {
      for (int side = 0; side <= mesh.dimension; ++side) {
        if (cell.marks[side] == kNone || mesh.boundaries[cell.marks[side]].kind != Boundary::Kind::kWall) continue;
        const auto [middle, jacobian] = mesh.place(
            cell, simplex::on_entity(facet_entity(mesh.dimension, side), Barycentric::Constant(1.0 / mesh.dimension)));
        if (holds(middle)) visit(cell, side, area_normal(jacobian, mesh.dimension, side).dot(opening_.direction) > 0);
      }
    }
  }

 private:
  [[nodiscard]] const domain::Shape& shape() const { return *opening_.section->body[0].shape; }
  [[nodiscard]] geometry::Vector2 flat(const Vector& point) const {
    return {(point - opening_.at).dot(opening_.across()), (point - opening_.at).dot(opening_.up)};
  }

  Opening opening_;
  std::vector<geometry::Outline> outlines_;
};

/// Returns whether the mesh has any of the end's mouth.
bool draw_out(Mesh& mesh, const domain::Domain& domain, const Opening& opening, int end) {
  const FlatArea area(opening);
  int order = 0;
  area.for_each_wall(mesh, [&](Cell& cell, int side, bool is_inner) {
    if (!is_inner) return;
    cell.marks[side] = mesh.mark({.kind = Boundary::Kind::kCut, .end = end});
    order = std::max(order, mesh.patches[cell.patch].order());
  });
  if (order == 0) return false;
  for (const auto& [ridge, mark] : mouth_of(mesh, end).rim) {
    const auto is_on_rim = [&](int vertex) { return vertex == kNone || area.has_on_rim(mesh.vertices[vertex]); };
    if (mesh.boundaries[mark].mirror == kNone && !std::ranges::all_of(ridge, is_on_rim)) return false;
  }
  extrude_end(mesh, domain, opening, end, order, mesh.cuts[end]);
  return true;
}

}  // namespace

void open_faces(Mesh& mesh, const domain::Domain& domain) {
  for (const domain::Face& face : domain.faces) {
    if (face.source >= 0) continue;
    FlatArea(opening_of(domain, face)).for_each_wall(mesh, [&](Cell& cell, int side, bool /*is_inner*/) {
      // An obstacle, such as a perforated sheet, may cover the opening.
      if (mesh.boundaries[cell.marks[side]].obstacle == kNone)
        cell.marks[side] = domain.regions.empty() ? kNone : mesh.mark({.kind = Boundary::Kind::kInterface});
    });
  }
}

void attach_to_faces(Mesh& mesh, const domain::Domain& domain, const std::vector<Opening>& openings,
                     const Options& options) {
  for (const domain::Face& face : domain.faces) {
    if (face.source < 0) continue;
    FlatArea(opening_of(domain, face)).for_each_wall(mesh, [&](Cell& cell, int side, bool is_inner) {
      Boundary moved = mesh.boundaries[cell.marks[side]];
      moved.sources |= std::uint64_t{1} << face.source;
      if (is_inner) cell.marks[side] = mesh.mark(moved);
    });
  }
  if (!domain.is_immersed()) return;
  mesh.first_hidden_patch = count(mesh.patches);
  std::vector<bool> is_drawn(openings.size());
  for (int end = 0; end < count(openings); ++end)
    is_drawn[end] = openings[end].is_space || draw_out(mesh, domain, openings[end], end);
  for (int end = 0; end < count(openings); ++end) {
    if (is_drawn[end] || std::ranges::any_of(options.ends[end].twins, [&](int twin) -> bool { return is_drawn[twin]; }))
      continue;
    domain::fail_at_line(domain.ends[end].line,
                         fmt::format("in a whole space the end {} must start on a flat wall of the body, which caps it "
                                     "as seen from outside",
                                     in_quotes(domain.ends[end].name)));
  }
}

}  // namespace waveport::mesh
