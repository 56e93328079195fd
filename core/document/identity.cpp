#include "core/document/identity.h"

#include <fmt/format.h>

#include "core/common/digest.h"

namespace waveport::domain {
namespace {

/// A field that was added after the first release. It writes nothing while it has its default, so that no released
/// domain's identity changes.
template <typename Value>
struct Added {
  std::string name;
  const Value& value;
  Value fallback{};
};

/// Writes values so that different ones never give the same text.
class Canonical {
 public:
  std::string text;

  template <typename... Parts>
  void write(const Parts&... parts) {
    text += '(';
    (put(parts), ...);
    text += ')';
  }

 private:
  void put(double number) { text += fmt::format("{},", number + 0.0); }
  void put(const std::string& word) { text += fmt::format("{}:{}", word.size(), word); }
  void put(const Point& point) { write(point[0], point[1], point[2]); }
  void put(const Formula& formula) { put(formula.text()); }
  void put(const Ellipse& shape) { write(shape.center, shape.radii[0], shape.radii[1], shape.angle); }
  void put(const Polygon& shape) { write(shape.points, Added<double>{"rounding", shape.rounding}); }
  void put(const Curve& shape) { write(shape.x, shape.y, shape.from, shape.to); }
  void put(const Plate& shape) { write(shape.from, shape.to); }
  void put(const Ball& shape) { write(shape.center, shape.radius); }
  void put(const Cone& shape) { write(shape.from, shape.to, shape.radii[0], shape.radii[1]); }
  void put(const Prism& shape) { write(shape.from, shape.to, shape.up, *shape.section); }
  void put(const Spline& shape) { write(shape.points); }
  void put(const Tracing& shape) { write(shape.sides, Added<bool>{"open", shape.is_open}); }
  void put(const Placement& plane) { write(plane.at, plane.across, plane.up); }
  void put(const Revolution& shape) {
    write(shape.plane, *shape.section, shape.center, shape.axis, shape.outward, shape.angle);
  }
  void put(const Tube& shape) { write(shape.from, shape.to, shape.radius); }
  void put(const Sheet& shape) { write(shape.plane, *shape.section); }
  void put(const Cad& shape) {
    write(shape.file->digest, shape.scale, shape.motion.origin, shape.motion.axes[0], shape.motion.axes[1],
          Added<std::vector<std::string>>{"solids", shape.file->choice.solids},
          Added<std::optional<Point>>{"fluid_at", shape.file->choice.fluid_at});
  }
  void put(const Compound& shape) { write(shape.parts, shape.less); }
  void put(const Section& section) { section ? write(*section) : write(); }
  void put(const Wall& wall) {
    write(wall.dirichlet ? 1 : 0, wall.robin, Added<int>{"lining", wall.lining, -1},
          Added<bool>{"metal", wall.is_metal});
  }
  void put(const Lining& lining) { write(lining.admittance, lining.tangential, lining.is_sheet, lining.part); }
  void put(const Extent& extent) { write(extent.shape, extent.group, Added<int>{"end", extent.end, -1}); }
  void put(const Obstacle& obstacle) {
    if (!obstacle.is_implied) write(obstacle.extent, obstacle.wall, Added<int>{"source", obstacle.source, -1});
  }
  void put(const Region& region) {
    write(region.extent, region.potential, region.density, region.stiffness);
    if (region.part >= 0) write(region.loss_tangent, region.part);
  }
  void put(const End& end) {
    write(end.name, end.at, end.direction, end.width, end.section, end.up, end.group,
          Added<std::optional<Point>>{"face", end.face}, Added<std::optional<Wall>>{"wall", end.wall},
          Added<int>{"kind", std::to_underlying(end.kind)});
  }
  void put(const Face& face) { write(static_cast<const End&>(face), face.source); }
  void put(const Source& source) { write(source.at, source.group); }
  void put(const MeshFile::Element& element) { write(element.nodes, element.groups); }

  template <typename Value>
  void put(const Added<Value>& field) {
    if (field.value != field.fallback) write(field.name, field.value);
  }

  void put(const Shape& shape) {
    std::visit([&](const auto& kind) { this->write(static_cast<double>(shape.index()), kind); }, shape);
  }
  template <typename Value>
  void put(const std::optional<Value>& value) {
    value ? write(*value) : write();
  }
  template <typename Item>
  void put(const std::vector<Item>& items) {
    text += '[';
    for (const Item& item : items) put(item);
    text += ']';
  }
};

}  // namespace

std::string identity_of(const Domain& domain) {
  Canonical canonical;
  canonical.write(domain.dimension, domain.body, domain.obstacles, domain.regions, domain.ends, domain.wall,
                  domain.wave_speed, Added<bool>{"whole", domain.ignores_symmetry});
  if (domain.has_laws() || !domain.boundaries.empty()) canonical.write(domain.boundaries, domain.linings, domain.parts);
  if (!domain.sources.empty() || !domain.faces.empty()) canonical.write(domain.sources, domain.faces);
  if (domain.mesh) canonical.write(domain.mesh->points, domain.mesh->cells, domain.mesh->facets);
  if (domain.mesh && domain.mesh->plane) {
    const MeshFile::Plane& plane = *domain.mesh->plane;
    canonical.write(plane.origin, plane.first, plane.second, plane.misfit);
  }
  return digest(canonical.text);
}

std::string identity_of(const Shape& shape) {
  Canonical canonical;
  canonical.write(shape);
  return digest(canonical.text);
}

}  // namespace waveport::domain
