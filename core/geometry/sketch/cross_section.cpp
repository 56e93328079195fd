#include "core/geometry/sketch/cross_section.h"

#include <algorithm>
#include <map>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/document/materials/medium.h"

namespace waveport::sketch {
namespace {

using geometry::Vector2;

/// Pixels along the longer side. A picture has about as many, and more would only make the reply larger.
constexpr int kPixels = 500;
/// The plane is moved by this, so that it meets no vertex and holds no face.
constexpr double kNudge = 1.7e-6;
/// An end lies off another's axis if it is further from it than this.
constexpr double kOffAxis = 1e-3;

/// Of two opposite directions, the one whose largest coordinate is positive.
Vector forward(const Vector& direction) {
  Eigen::Index largest = 0;
  direction.cwiseAbs().maxCoeff(&largest);
  return std::copysign(1.0, direction[largest]) * direction.normalized();
}

CrossSection plane_for(int dimension, const std::vector<mesh::Opening>& openings) {
  CrossSection section{Vector::UnitX(), Vector::UnitY(), Vector::UnitZ(), dimension == 2 ? 0 : kNudge};
  if (dimension == 2 || openings.empty()) return section;
  section.first = forward(openings[0].direction);
  section.second = forward(openings[0].across());
  for (const mesh::Opening& other : openings) {
    const Vector offset = other.at + other.direction - openings[0].at;
    const Vector aside = offset - offset.dot(section.first) * section.first;
    if (aside.norm() < kOffAxis) continue;
    section.second = forward(aside);
    break;
  }
  section.normal = section.first.cross(section.second);
  section.height += openings[0].at.dot(section.normal);
  return section;
}

/// Each has the inside on its left.
std::vector<Segment> segments_of(const Facets& facets, const CrossSection& section, int dimension) {
  const auto flat = [&](const Vector& point) { return Vector2(point.dot(section.first), point.dot(section.second)); };
  std::vector<Segment> segments;
  for (const Facet& facet : facets) {
    Segment segment{flat(facet[0]), flat(facet[1])};
    bool crosses = dimension == 2;
    for (int corner = 0; dimension == 3 && corner < 3; ++corner) {
      const Vector& from = facet[corner];
      const Vector& to = facet[(corner + 1) % 3];
      const double before = from.dot(section.normal) - section.height;
      const double after = to.dot(section.normal) - section.height;
      if ((before > 0) == (after > 0)) continue;
      segment[before > 0 ? 0 : 1] = flat(from + before / (before - after) * (to - from));
      crosses = true;
    }
    if (crosses) segments.push_back(segment);
  }
  return segments;
}

/// The pixels round whose middles the segments wind, row by row.
std::vector<int> pixels_within(const std::vector<Segment>& segments, const CrossSection& section) {
  const Eigen::Array2d scale = Eigen::Array2d(section.columns, section.rows) / section.box.sizes().array();
  std::map<int, std::vector<std::pair<double, int>>> crossings;
  for (const Segment& segment : segments) {
    const Eigen::Array2d from = (segment[0] - section.box.min()).array() * scale - 0.5;
    const Eigen::Array2d to = (segment[1] - section.box.min()).array() * scale - 0.5;
    const int past = std::min(static_cast<int>(std::ceil(std::max(from.y(), to.y()))), section.rows);
    for (int row = std::max(static_cast<int>(std::ceil(std::min(from.y(), to.y()))), 0); row < past; ++row)
      crossings[row].emplace_back(std::lerp(from.x(), to.x(), (row - from.y()) / (to.y() - from.y())),
                                  to.y() < from.y() ? 1 : -1);
  }
  std::vector<int> pixels;
  for (auto& [row, along] : crossings) {
    std::ranges::sort(along);
    for (int i = 0, winding = 0; i + 1 < count(along); ++i) {
      winding += along[i].second;
      const int past = std::min(static_cast<int>(std::ceil(along[i + 1].first)), section.columns);
      for (int column = std::max(static_cast<int>(std::ceil(along[i].first)), 0); winding != 0 && column < past;
           ++column)
        pixels.push_back(row * section.columns + column);
    }
  }
  return pixels;
}

/// The potential, the density and the mean stiffness at a point that lies in `regions`.
std::array<double, 3> values_at(const domain::Medium& medium, const domain::Domain& domain,
                                const std::vector<int>& regions, const std::vector<domain::Law>& laws,
                                const domain::Point& point) {
  std::array<double, 3> values{};
  values.fill(std::nan(""));
  try {
    const domain::Coefficients here = medium.without_laws(regions, point);
    values = {here.potential, here.density, 0};
    for (int axis = 0; axis < domain.dimension; ++axis) values[2] += here.stiffness[4 * axis] / domain.dimension;
  } catch (const InvalidInput&) {
    return values;  // A formula may be singular at a point that no solve uses.
  }
  using Role = domain::Law::Role;
  for (const domain::Law& law : laws)
    values[law.role == Role::kPotential ? 0 : law.role == Role::kDensity ? 1 : 2] = std::nan("");
  return values;
}

void add_maps(const domain::Domain& domain, const std::vector<std::vector<int>>& regions_at, CrossSection& section) {
  const domain::Medium medium(domain);
  const auto frame = geometry::Frame::of(domain);
  std::map<std::vector<int>, std::vector<domain::Law>> laws;
  section.maps = {{"potential"}, {"density"}, {"stiffness"}};
  for (CrossSection::Map& map : section.maps) map.values.resize(regions_at.size(), std::nan(""));
  for (int pixel = 0; pixel < count(regions_at); ++pixel) {
    if (section.regions[pixel] == CrossSection::kOutside) continue;
    const auto [row, column] = std::div(pixel, section.columns);
    const Vector2 share((column + 0.5) / section.columns, (row + 0.5) / section.rows);
    const Vector2 flat = section.box.min() + share.cwiseProduct(section.box.sizes());
    const auto [known, is_new] = laws.try_emplace(regions_at[pixel]);
    if (is_new) known->second = laws_of(domain, regions_at[pixel]);
    const std::array values = values_at(
        medium, domain, regions_at[pixel], known->second,
        frame.outward(flat.x() * section.first + flat.y() * section.second + section.height * section.normal));
    for (int which = 0; which < 3; ++which) section.maps[which].values[pixel] = values[which];
  }
  constexpr std::array kEmpty{0.0, 1.0, 1.0};
  for (int which = 2; which >= 0; --which) {
    const auto is_set = [&](double value) { return std::abs(value - kEmpty[which]) > 4 * kRounding * kEmpty[which]; };
    if (std::ranges::none_of(section.maps[which].values, is_set)) section.maps.erase(section.maps.begin() + which);
  }
}

}  // namespace

CrossSection cross_section_of(const Sketch& sketch, const domain::Domain& domain,
                              const std::vector<mesh::Opening>& openings) {
  CrossSection section = plane_for(domain.dimension, openings);
  const auto cut = [&](const Facets& facets) { return segments_of(facets, section, domain.dimension); };
  for (const Part& part : sketch.parts) section.outlines.push_back(cut(part.facets));
  const std::vector<Segment> guide = cut(sketch.guide);
  for (const Segment& segment : guide) section.box.extend(segment[0]).extend(segment[1]);
  if (section.box.isEmpty() || !(section.box.volume() > 0)) return section;
  const Vector2 pixels = kPixels / section.box.sizes().maxCoeff() * section.box.sizes();
  section.columns = static_cast<int>(std::ceil(pixels.x()));
  section.rows = static_cast<int>(std::ceil(pixels.y()));
  section.regions.assign(section.columns * section.rows, CrossSection::kOutside);
  for (const int pixel : pixels_within(guide, section)) section.regions[pixel] = CrossSection::kInNoRegion;
  for (const int pixel : pixels_within(cut(sketch.holes), section)) section.regions[pixel] = CrossSection::kOutside;
  std::vector<std::vector<int>> regions_at(section.regions.size());
  for (int region = 0; region < count(sketch.regions); ++region) {
    for (const int pixel : pixels_within(cut(sketch.regions[region]), section)) {
      if (section.regions[pixel] != CrossSection::kOutside)
        regions_at[pixel].push_back(section.regions[pixel] = region);
    }
  }
  if (!domain.regions.empty()) add_maps(domain, regions_at, section);
  return section;
}

}  // namespace waveport::sketch
