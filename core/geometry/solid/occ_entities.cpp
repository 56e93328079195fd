#include "core/geometry/solid/occ_entities.h"

#include <gmsh.h>

#include <algorithm>

#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

namespace occ = gmsh::model::occ;

/// A face that strays from a plane by less than this, in the unit frame, is flat. It is ten times OpenCASCADE's
/// tolerance.
constexpr double kFlat = 1e-6;
/// Newton's method starts from the nearest of this many points in each parameter, and may leave the face by this share.
constexpr int kGrid = 24;
constexpr double kOverrun = 0.05;
constexpr int kNewtonSteps = 12;
/// It ends this near the foot of the normal, since the distance errs by the square of that.
constexpr double kNearFoot = 1e-8;
/// A small face must also be flat to this share of its own size.
constexpr double kFlatShare = 1e-4;
/// A smaller turn is rounding, and has no axis.
constexpr double kLeastTurn = 1e-14;
/// Shapes are crowded if each overlaps more than so many of those before it, on average. Joining by halves is slower
/// for fewer. Their boxes are drawn in by this share of each side, so that shapes which only touch do not count.
constexpr int kCrowdedOverlaps = 2;
constexpr double kBoxInset = 0.1;
/// A crowd is joined in up to so many orders. Two agree if their masses differ by less than this share, which allows
/// for OpenCASCADE's quadrature.
constexpr int kMostOrders = 4;
constexpr double kSameMass = 1e-4;

/// Unless it is told to number the result afresh, Gmsh leaves shapes that only touch beside their union.
Entities combined(const Entities& entities, const Entities& tools, decltype(occ::fuse)* operation) {
  Entities result;
  std::vector<Entities> origins;
  gmsh::option::setNumber("Geometry.OCCBooleanPreserveNumbering", 0);
  operation(entities, tools, result, origins, -1, true, true);
  gmsh::option::setNumber("Geometry.OCCBooleanPreserveNumbering", 1);
  return result;
}

Entities fused(const Entities& entities) {
  return entities.size() < 2 ? entities : combined({entities[0]}, {entities.begin() + 1, entities.end()}, occ::fuse);
}

Entities fused_by_halves(const Entities& entities) {
  if (!are_crowded(entities)) return fused(entities);
  const auto middle = entities.begin() + count(entities) / 2;
  Entities halves = fused_by_halves({entities.begin(), middle});
  halves.append_range(fused_by_halves({middle, entities.end()}));
  return fused(halves);
}

/// Points at the middles of a grid of a face's parameters.
struct Grid {
  Eigen::Array2d low, high;
  std::vector<double> parameters, points;

  Grid(int face, int steps) {
    std::vector<double> least;
    std::vector<double> most;
    gmsh::model::getParametrizationBounds(2, face, least, most);
    low = {least[0], least[1]};
    high = {most[0], most[1]};
    for (int row = 0; row < steps; ++row) {
      for (int column = 0; column < steps; ++column) {
        parameters.push_back(std::lerp(low[0], high[0], (row + 0.5) / steps));
        parameters.push_back(std::lerp(low[1], high[1], (column + 0.5) / steps));
      }
    }
    gmsh::model::getValue(2, face, parameters, points);
  }

  [[nodiscard]] Eigen::Map<const Eigen::Matrix3Xd> positions() const { return {points.data(), 3, count(points) / 3}; }
};

}  // namespace

bool are_crowded(const Entities& entities) {
  std::vector<Eigen::AlignedBox3d> boxes;
  int overlaps = 0;
  for (int i = 0; i < count(entities) && count(entities) > 2 * kCrowdedOverlaps; ++i) {
    Vector low;
    Vector high;
    occ::getBoundingBox(entities[i].first, entities[i].second, low.x(), low.y(), low.z(), high.x(), high.y(), high.z());
    const Vector inset = kBoxInset * (high - low);
    const Eigen::AlignedBox3d box(low + inset, high - inset);
    for (const Eigen::AlignedBox3d& other : boxes) overlaps += box.intersects(other) ? 1 : 0;
    boxes.push_back(box);
  }
  return overlaps > kCrowdedOverlaps * count(entities);
}

/// One operation finds where every shape crosses every other, though most crossings are buried, so a crowd is joined by
/// halves. OpenCASCADE now and then spoils a union and does not say so. Two orders of joining must therefore agree.
Entities united(const Entities& entities) {
  if (!are_crowded(entities)) return fused(entities);
  std::vector<double> masses;
  for (int attempt = 0; attempt < kMostOrders; ++attempt) {
    Entities copies;
    occ::copy(entities, copies);
    std::ranges::rotate(copies, copies.begin() + attempt);
    Entities result = fused_by_halves(copies);
    const double mass = mass_of(result);
    if (std::ranges::any_of(masses, [&](double other) { return std::abs(other - mass) < kSameMass * mass; })) {
      occ::remove(entities, true);
      return result;
    }
    masses.push_back(mass);
    if (!result.empty()) occ::remove(result, true);
  }
  return fused(entities);
}

Entities subtracted(const Entities& entities, const Entities& tools) {
  return entities.empty() || tools.empty() ? entities
                                           : combined(entities, are_crowded(tools) ? united(tools) : tools, occ::cut);
}

Entities intersected(const Entities& entities, const Entities& tools) {
  if (!entities.empty() && !tools.empty()) return combined(entities, tools, occ::intersect);
  occ::remove(entities.empty() ? tools : entities, true);
  return {};
}

Entities extruded(const Entities& entities, const Vector& span) {
  Entities made;
  if (!entities.empty()) occ::extrude(entities, span.x(), span.y(), span.z(), made);
  std::erase_if(made, [&](const auto& entity) { return entity.first <= entities[0].first; });
  return made;
}

void place(const Entities& entities, const Eigen::Matrix3d& rotation, const Vector& shift) {
  if (entities.empty()) return;
  const Eigen::AngleAxisd turn(rotation);
  if (turn.angle() > kLeastTurn)
    occ::rotate(entities, 0, 0, 0, turn.axis().x(), turn.axis().y(), turn.axis().z(), turn.angle());
  if (!shift.isZero(0)) occ::translate(entities, shift.x(), shift.y(), shift.z());
}

Vector center_of(int dimension, int tag) {
  Vector center;
  occ::getCenterOfMass(dimension, tag, center.x(), center.y(), center.z());
  return center;
}

double mass_of(const Entities& entities) {
  double total = 0;
  for (const auto& [dimension, tag] : entities) {
    double mass = 0;
    occ::getMass(dimension, tag, mass);
    total += mass;
  }
  return total;
}

std::vector<int> boundary_of(const Entities& entities) {
  Entities boundary;
  gmsh::model::getBoundary(entities, boundary, entities.size() > 1, false);
  std::vector<int> tags;
  for (const auto& [dimension, tag] : boundary) tags.push_back(std::abs(tag));
  return tags;
}

std::vector<int> faces_within(int volume) {
  Entities inner;
  gmsh::model::mesh::getEmbedded(3, volume, inner);
  std::vector<int> faces;
  for (const auto& [dimension, face] : inner) {
    if (dimension == 2) faces.push_back(face);
  }
  return faces;
}

std::vector<int> faces_of(int volume) {
  std::vector<int> faces = boundary_of({{3, volume}});
  faces.append_range(faces_within(volume));
  return faces;
}

std::vector<Vector> curve_points(int curve, const std::vector<double>& shares) {
  std::vector<double> low;
  std::vector<double> high;
  gmsh::model::getParametrizationBounds(1, curve, low, high);
  std::vector<Vector> points;
  std::vector<double> point;
  for (const double share : shares) {
    gmsh::model::getValue(1, curve, {std::lerp(low[0], high[0], share)}, point);
    points.emplace_back(point.data());
  }
  return points;
}

std::optional<Vector> flat_normal(int face) {
  constexpr int kSteps = 7;
  const Grid grid(face, kSteps);
  const int middle = kSteps * kSteps / 2;
  std::vector<double> components;
  gmsh::model::getNormal(face, {grid.parameters[2 * middle], grid.parameters[2 * middle + 1]}, components);
  const Vector normal(components.data());
  const Eigen::RowVectorXd heights = normal.transpose().lazyProduct(grid.positions());
  const double extent = (grid.positions().rowwise().maxCoeff() - grid.positions().rowwise().minCoeff()).norm();
  const bool is_flat = heights.maxCoeff() - heights.minCoeff() <= std::min(kFlat, kFlatShare * extent);
  return is_flat && normal.norm() > 0 ? std::optional(normal) : std::nullopt;
}

geometry::Surface surface_of(int face) {
  return [face, grid = std::make_shared<const Grid>(face, kGrid)](const Vector& point) {
    Eigen::Index nearest = 0;
    (grid->positions().colwise() - point).colwise().squaredNorm().minCoeff(&nearest);
    std::vector<double> parameters{grid->parameters[2 * nearest], grid->parameters[2 * nearest + 1]};
    Eigen::Map<Eigen::Array2d> place(parameters.data());
    const Eigen::Array2d overrun = kOverrun * (grid->high - grid->low);
    std::vector<double> position;
    std::vector<double> derivatives;
    geometry::Offset result{};
    for (int step = 0; step < kNewtonSteps; ++step) {
      gmsh::model::getValue(2, face, parameters, position);
      gmsh::model::getDerivative(2, face, parameters, derivatives);
      const Eigen::Map<const Eigen::Matrix<double, 3, 2>> tangents(derivatives.data());
      const Vector offset = point - Vector(position.data());
      const Vector normal = tangents.col(0).cross(tangents.col(1)).normalized();
      if (normal.isZero(0)) break;  // At a pole.
      result = {offset.dot(normal), normal};
      if ((offset - result.distance * normal).norm() < kNearFoot) break;
      place += ((tangents.transpose() * tangents).inverse() * (tangents.transpose() * offset)).array();
      place = place.max(grid->low - overrun).min(grid->high + overrun);
    }
    return result;
  };
}

}  // namespace waveport::mesh
