#include "core/geometry/sketch/sketch.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/document/spaces.h"
#include "core/geometry/imported/uploaded_mesh.h"
#include "core/geometry/plane/plane_layout.h"
#include "core/geometry/solid/rough_skin.h"

namespace waveport::sketch {
namespace {

using Kind = Part::Kind;
using mesh::kNone;

/// A side of an arc's polyline is drawn in this many steps.
constexpr int kArcSteps = 4;

class Sketcher {
 public:
  Sketcher(const domain::Domain& domain, const std::vector<mesh::Opening>& openings)
      : domain_(domain), openings_(openings) {
    sketch_.regions.resize(domain.regions.size());
    for (int listed = 0; const domain::Region& region : domain.regions) {
      if (region.extent.end == kNone) ++listed;
      sketch_.parts.push_back({Kind::kRegion, region.extent.end != kNone
                                                  ? "medium of " + domain.ends[region.extent.end].name
                                              : region.part >= 0 ? domain.parts[region.part]
                                                                 : fmt::format("region {}", listed)});
    }
  }

  Sketch of_plane() {
    mesh::Options options;
    for (const mesh::Opening& opening : openings_)
      options.ends.push_back({opening.is_space ? opening.width / 4 : opening.width});
    const mesh::PlaneLayout layout = lay_out(domain_, openings_, options);
    for (const mesh::PlaneLayout::Piece& piece : layout.pieces) {
      const std::vector<double>& knots = piece.arc.knots();
      const int steps = piece.arc.is_straight() ? 1 : kArcSteps;
      const auto at = [&](int step) {
        const int side = std::min(step / steps, count(knots) - 2);
        return mesh::lifted(piece.arc.at(std::lerp(knots[side], knots[side + 1], 1.0 * step / steps - side)));
      };
      for (int step = 0; step < steps * (count(knots) - 1); ++step) {
        for (int side = 0; side < 2; ++side) {
          if (piece.materials[side] != kNone)
            add(layout.mesh, piece.mark, piece.materials[side], {at(step + side), at(step + 1 - side), Vector::Zero()});
        }
      }
    }
    return std::move(sketch_);
  }

  Sketch of_mesh_file() {
    const mesh::Mesh cells = mesh::uploaded_cells(domain_);
    for (const mesh::Cell& cell : cells.cells) {
      for (int side = 0; side <= cells.dimension; ++side) {
        if (cell.marks[side] == kNone) continue;
        const auto corner = [&](int step) {
          return cells.vertices[cell.vertices[(side + step) % (cells.dimension + 1)]];
        };
        Facet facet{corner(1), corner(2), corner(3)};
        const Vector third = cells.dimension == 3 ? Vector(facet[2] - facet[0]) : Vector::UnitZ();
        if ((facet[1] - facet[0]).cross(third).dot(corner(0) - facet[0]) > 0) std::swap(facet[0], facet[1]);
        add(cells, cell.marks[side], cell.material, facet);
      }
    }
    return std::move(sketch_);
  }

  Sketch of_solid() {
    const mesh::RoughSkins skins(domain_);
    const auto add_to = [](Facets& facets, const Facets& more) { facets.append_range(more); };
    sketch_.guide = skins.of_body();
    if (!domain_.body.empty()) sketch_.facets_of(Kind::kWall, name_of(domain_.wall)) = sketch_.guide;
    for (const domain::Obstacle& obstacle : domain_.obstacles) {
      const Facets skin = skins.of(*obstacle.extent.shape);
      add_to(sketch_.facets_of(Kind::kObstacle, name_of(obstacle.wall)), skin);
      if (!is_thin(*obstacle.extent.shape)) add_to(sketch_.holes, skin);
    }
    for (const domain::Obstacle& boundary : domain_.boundaries)
      add_to(sketch_.facets_of(Kind::kSelector,
                               boundary.source >= 0 ? domain_.sources[boundary.source].name : name_of(boundary.wall)),
             skins.of(*boundary.extent.shape));
    for (int index = 0; const domain::End& end : domain_.ends) {
      const double length = openings_[index++].width * domain_.size;
      if (end.is_space()) {
        add_space(end, skins);
        continue;
      }
      add_to(sketch_.guide, sketch_.facets_of(Kind::kEnd, end.name) = skins.of(domain::Prism{
                                end.at, domain::moved(end.at, length, end.direction), *end.up, end.section}));
    }
    for (int index = 0; index < count(domain_.regions); ++index) {
      const domain::Extent& extent = domain_.regions[index].extent;
      if (extent.shape) sketch_.parts[index].facets = skins.of(*extent.shape);
      sketch_.regions[index] =
          extent.shape ? sketch_.parts[index].facets : sketch_.facets_of(Kind::kEnd, domain_.ends[extent.end].name);
    }
    return std::move(sketch_);
  }

 private:
  /// A space is drawn as far out as a source may join its core. Its sphere would hide what it holds, so only a wall is
  /// shown.
  void add_space(const domain::End& end, const mesh::RoughSkins& skins) {
    const domain::Ball ball{end.core.center, domain::kFarSource * end.core.radius};
    const auto slab = [&](double depth, double radius) {
      return domain::Cone{ball.center, domain::moved(ball.center, -depth, end.direction), {radius, radius}};
    };
    Facets& shown = sketch_.facets_of(Kind::kEnd, end.name);
    if (end.kind == domain::End::Kind::kWholeSpace) return sketch_.guide.append_range(skins.of(ball));
    const domain::Placement wall = domain::section_plane(ball.center, end.direction, *end.up);
    shown = skins.of(domain::Sheet{wall, as_section(domain::Ellipse{{}, {ball.radius, ball.radius}, 0})});
    sketch_.guide.append_range(skins.of(domain::Compound{{ball}, {slab(2 * ball.radius, 2 * ball.radius)}}));
  }

  /// `length` is what a length of 1 in the wall's frame is in the document.
  [[nodiscard]] std::string name_of(const domain::Wall& wall, double length = 1) const {
    if (wall.lining >= 0) return domain_.parts[domain_.linings[wall.lining].part];
    if (wall.dirichlet) return "Dirichlet";
    return wall.robin == 0 ? "Neumann" : fmt::format("Robin {:.4g}", wall.robin / length);
  }

  /// A facet of a marked boundary, as the material on its inner side has it. Where the guide or a region lies on both
  /// sides, the two facets cancel.
  void add(const mesh::Mesh& cells, int mark, int material, const Facet& facet) {
    const mesh::Boundary& boundary = cells.boundaries[mark];
    sketch_.guide.push_back(facet);
    for (const int region : cells.materials[material]) sketch_.regions[region].push_back(facet);
    if (boundary.kind == mesh::Boundary::Kind::kCut) {
      sketch_.facets_of(Kind::kEnd, domain_.ends[boundary.end].name).push_back(facet);
    } else if (boundary.sources != 0) {
      sketch_.facets_of(Kind::kSelector, domain_.sources[std::countr_zero(boundary.sources)].name).push_back(facet);
    } else if (boundary.kind == mesh::Boundary::Kind::kWall) {
      sketch_.facets_of(Kind::kWall, name_of(boundary.wall, domain_.size)).push_back(facet);
    } else if (!cells.materials[material].empty()) {
      sketch_.parts[cells.materials[material].back()].facets.push_back(facet);
    }
  }

  const domain::Domain& domain_;
  const std::vector<mesh::Opening>& openings_;
  Sketch sketch_;
};

}  // namespace

Facets& Sketch::facets_of(Part::Kind kind, const std::string& name) {
  const auto known = std::find_if(parts.begin() + count(regions), parts.end(),
                                  [&](const Part& part) { return part.kind == kind && part.name == name; });
  return known != parts.end() ? known->facets : parts.emplace_back(Part{kind, name}).facets;
}

Sketch sketch_of(const domain::Domain& domain, const std::vector<mesh::Opening>& openings) {
  Sketcher sketcher(domain, openings);
  return domain.mesh ? sketcher.of_mesh_file() : domain.dimension == 2 ? sketcher.of_plane() : sketcher.of_solid();
}

}  // namespace waveport::sketch
