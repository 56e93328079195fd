#include "core/geometry/solid/body_faces.h"

#include <gmsh.h>

#include <algorithm>

#include "core/common/numbers.h"
#include "core/document/text/document.h"
#include "core/geometry/mesh/gmsh_session.h"
#include "core/geometry/solid/flat_faces.h"
#include "core/geometry/solid/occ_shapes.h"

namespace waveport::mesh {
namespace {

domain::Point as_point(const Vector& vector) { return {vector.x(), vector.y(), vector.z()}; }

/// Each points to the side of its face on which a small ball misses the body.
std::vector<Vector> outward_normals(const std::vector<FlatFace>& faces, const Entities& body) {
  constexpr double kMostRadius = 1e-4;
  std::vector<Vector> normals;
  std::vector<Vector> centers;
  Entities balls;
  for (const FlatFace& face : faces) {
    const Vector foot = face.inner_point();
    const double radius = std::min(face.clearance(foot) / 4, kMostRadius);
    const Vector& center = centers.emplace_back(foot + 2 * radius * normals.emplace_back(face.normal));
    balls.emplace_back(3, gmsh::model::occ::addSphere(center.x(), center.y(), center.z(), radius));
  }
  Entities copy;
  gmsh::model::occ::copy(body, copy);
  for (const auto& [dimension, inside] : intersected(copy, balls)) {
    const Vector place = center_of(dimension, inside);
    const auto ball = std::ranges::min_element(centers, {}, [&](const Vector& at) { return (at - place).norm(); });
    normals[ball - centers.begin()] = -faces[ball - centers.begin()].normal;
  }
  return normals;
}

template <typename Kind>
bool has_leaf(const domain::Shape& shape) {
  return std::ranges::any_of(leaves_of(shape),
                             [](const domain::Shape* leaf) { return std::holds_alternative<Kind>(*leaf); });
}

}  // namespace

std::vector<BodyFace> list_faces(const domain::Domain& domain) {
  const GmshSession session;
  const auto frame = geometry::Frame::of(domain);
  std::vector<BodyFace> result;
  const Entities body = add_body(domain);
  const std::vector<FlatFace> faces = flat_faces_of(body);
  result.reserve(faces.size());
  for (const FlatFace& face : faces)
    result.push_back({frame.outward(face.inner_point()), {}, mass_of(face.faces) * square(frame.size)});
  for (int index = 0; const Vector& normal : outward_normals(faces, body))
    result[index++].normal = as_point(normal + Vector::Zero());  // The sum has no −0.
  session.check("join the body");
  std::ranges::stable_sort(result, {}, &BodyFace::area);
  return result;
}

void place_on_faces(domain::Domain& domain) {
  const GmshSession session;
  const auto frame = geometry::Frame::of(domain);
  const Entities body = add_body(domain);
  const std::vector<FlatFace> faces = flat_faces_of(body);
  session.check("join the body");
  const bool from_file =
      std::ranges::any_of(domain.body, [](const domain::Extent& part) { return has_leaf<domain::Cad>(*part.shape); });
  for (domain::End& end : domain.ends) {
    if (!end.face) continue;
    const FlatFace face = face_of(faces, end, domain);
    const Vector direction = outward_normals({face}, body)[0];
    const Vector given(end.up.value_or(domain::default_up(as_point(direction))).data());
    if (given.cross(direction).norm() < domain::kLeastUpAngle)
      domain::fail_at_line(end.line, "'up' must not lie along the axis");
    const Vector up = (given - given.dot(direction) * direction).normalized();
    const Vector at = face.middle(up.cross(direction), up);
    end.at = frame.outward(at);
    end.direction = as_point(direction);
    end.up = as_point(up);
    end.section = as_section(face.section(at, up.cross(direction), up, frame.size));
    if (!from_file && !has_leaf<domain::Tracing>(*end.section)) end.face.reset();
  }
}

}  // namespace waveport::mesh
