#include "server/worker/showing.h"

#include <set>

#include "core/common/errors.h"
#include "core/geometry/cad/survey.h"
#include "core/geometry/mesher.h"
#include "core/geometry/sketch/cross_section.h"
#include "core/geometry/solid/body_faces.h"

namespace waveport::worker {
namespace {

void put(google::protobuf::RepeatedField<double>& list, const auto& numbers) {
  list.Assign(numbers.data(), numbers.data() + numbers.size());
}

/// A file that several items name is listed for each, since each may take other solids.
void list_solids(const domain::Extent& extent, v1::ShowReply& reply) {
  if (!extent.shape) return;
  std::set<const domain::CadFile*> seen;
  for (const domain::Shape* leaf : leaves_of(*extent.shape)) {
    const auto* shape = std::get_if<domain::Cad>(leaf);
    if (shape == nullptr || !seen.insert(shape->file.get()).second) continue;
    for (int number = 0; const cad::ListedSolid& solid : cad::solids_in(*shape->file)) {
      v1::CadSolid& out = *reply.add_solids();
      out.set_line(extent.line);
      out.set_number(++number);
      out.set_name(solid.name);
      out.set_volume(solid.volume);
      put(*out.mutable_low(), solid.low);
      put(*out.mutable_high(), solid.high);
      out.set_taken(solid.is_taken);
      out.set_like_a_wall(solid.looks_like_a_wall);
    }
  }
}

/// The user may have come to find the right face, so an end that has none is only a warning, and is left out.
void place_ends(domain::Domain& domain, v1::ShowReply& reply) {
  const auto has_face = [](const domain::End& end) { return end.face.has_value(); };
  try {
    domain = mesh::with_ends_placed(domain);
  } catch (const InvalidInput& problem) {
    reply.add_warnings(problem.what());
    domain.faces.clear();
    for (domain::End& end : domain.ends) {
      if (end.is_space() && domain.dimension == 3) end.up = domain::default_up(end.direction);
    }
    if (std::erase_if(domain.ends, has_face) > 0)
      std::erase_if(domain.regions, [](const domain::Region& region) { return region.extent.end >= 0; });
  }
}

void describe(const sketch::CrossSection& section, const geometry::Frame& frame, v1::ShowReply& reply) {
  const auto outward = [&](const geometry::Vector2& flat) -> geometry::Vector2 {
    return frame.size * flat + geometry::Vector2(frame.center.dot(section.first), frame.center.dot(section.second));
  };
  for (int part = 0; part < count(section.outlines); ++part) {
    for (const sketch::Segment& segment : section.outlines[part]) {
      for (const geometry::Vector2& point : segment) {
        for (const double coordinate : outward(point))
          reply.mutable_parts(part)->add_segments(static_cast<float>(coordinate));
      }
    }
  }
  if (section.regions.empty()) return;
  v1::CrossSection& out = *reply.mutable_cross_section();
  put(*out.mutable_origin(),
      mesh::Vector((frame.size * section.height + frame.center.dot(section.normal)) * section.normal));
  put(*out.mutable_first(), section.first);
  put(*out.mutable_second(), section.second);
  put(*out.mutable_low(), outward(section.box.min()));
  put(*out.mutable_high(), outward(section.box.max()));
  out.set_columns(section.columns);
  out.mutable_regions()->Assign(section.regions.begin(), section.regions.end());
  for (const sketch::CrossSection::Map& map : section.maps) {
    v1::CrossSection::Coefficient& coefficient = *out.add_coefficients();
    coefficient.set_name(map.name);
    for (const double value : map.values) coefficient.add_values(static_cast<float>(value));
  }
}

void add_picture(const domain::Domain& domain, const std::vector<mesh::Opening>& openings, v1::ShowReply& reply) {
  const auto frame = geometry::Frame::of(domain);
  const sketch::Sketch whole = sketch::sketch_of(domain, openings);
  for (const sketch::Part& part : whole.parts) {
    v1::ShownPart& out = *reply.add_parts();
    out.set_kind(static_cast<v1::ShownPart::Kind>(v1::ShownPart::KIND_WALL + std::to_underlying(part.kind)));
    out.set_name(part.name);
    for (int facet = 0; domain.dimension == 3 && facet < count(part.facets); ++facet) {
      for (const mesh::Vector& corner : part.facets[facet]) {
        for (const double coordinate : frame.outward(corner)) out.add_triangles(static_cast<float>(coordinate));
      }
    }
  }
  describe(cross_section_of(whole, domain, openings), frame, reply);
}

}  // namespace

google::protobuf::RepeatedPtrField<v1::FlatFace> flat_faces_of(const domain::Domain& domain) {
  google::protobuf::RepeatedPtrField<v1::FlatFace> faces;
  for (const mesh::BodyFace& face : mesh::list_faces(domain)) {
    v1::FlatFace& out = *faces.Add();
    put(*out.mutable_point(), face.point);
    put(*out.mutable_normal(), face.normal);
    out.set_area(face.area);
  }
  return faces;
}

v1::ShowReply shown(domain::Domain domain, bool with_picture) {
  v1::ShowReply reply;
  reply.set_dimension(domain.dimension);
  reply.set_size(domain.size);
  for (const domain::Extent& part : domain.body) list_solids(part, reply);
  for (const domain::Obstacle& obstacle : domain.obstacles) {
    if (!obstacle.is_implied) list_solids(obstacle.extent, reply);
  }
  for (const domain::Region& region : domain.regions) list_solids(region.extent, reply);
  if (domain.dimension == 3 && !domain.body.empty()) *reply.mutable_flat_faces() = flat_faces_of(domain);
  place_ends(domain, reply);
  const std::vector<mesh::Opening> openings = mesh::openings_of(domain);
  for (int index = 0; const mesh::Opening& opening : openings) {
    v1::ShownEnd& out = *reply.add_ends();
    out.set_name(domain.ends[index++].name);
    put(*out.mutable_at(), geometry::Frame::of(domain).outward(opening.at));
    put(*out.mutable_direction(), mesh::Vector(opening.direction + mesh::Vector::Zero()));  // The sum has no −0.
    out.set_width(opening.width * domain.size);
  }
  const auto add_point = [&](const std::string& name, const domain::Point& at, bool is_source) {
    v1::ShownPoint& out = *reply.add_points();
    out.set_name(name);
    put(*out.mutable_at(), at);
    out.set_is_source(is_source);
  };
  for (const domain::Source& source : domain.sources) {
    if (source.at) add_point(source.name, *source.at, true);
  }
  for (const domain::Probe& probe : domain.probes) add_point(probe.name, probe.at, false);
  if (with_picture) add_picture(domain, openings, reply);
  return reply;
}

}  // namespace waveport::worker
