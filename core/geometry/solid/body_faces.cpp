#include "core/geometry/solid/body_faces.h"

#include <gmsh.h>

#include <algorithm>

#include "core/common/numbers.h"
#include "core/document/shapes/cad_reader.h"
#include "core/document/text/document.h"
#include "core/geometry/mesh/gmsh_session.h"
#include "core/geometry/solid/flat_faces.h"
#include "core/geometry/solid/occ_shapes.h"

namespace waveport::mesh {
namespace {

domain::Point as_point(const Vector& vector) { return {vector.x(), vector.y(), vector.z()}; }

/// Gmsh gives a face the orientation that it had when it was first seen, which may have been before it was drawn out
/// into a solid. The faces of a copy are first seen in their solid, so their normals point outward.
std::vector<FlatFace> outward_faces(const domain::Domain& domain) {
  Entities body = add_body(domain);
  if (sole_cad_file(domain) == nullptr && !body.empty()) gmsh::model::occ::copy(Entities(body), body);
  return flat_faces_of(body);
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
  const std::vector<FlatFace> faces = outward_faces(domain);
  result.reserve(faces.size());
  for (const FlatFace& face : faces) {
    result.push_back({frame.outward(face.inner_point()), as_point(face.normal + Vector::Zero()),  // The sum has no −0.
                      mass_of(face.faces) * square(frame.size)});
  }
  session.check("join the body");
  std::ranges::stable_sort(result, {}, &BodyFace::area);
  return result;
}

void place_on_faces(const domain::Domain& domain, const std::vector<domain::End*>& ends) {
  const GmshSession session;
  const auto frame = geometry::Frame::of(domain);
  const std::vector<FlatFace> faces = outward_faces(domain);
  session.check("join the body");
  const bool from_file =
      std::ranges::any_of(domain.body, [](const domain::Extent& part) { return has_leaf<domain::Cad>(*part.shape); });
  for (domain::End* const placed : ends) {
    domain::End& end = *placed;
    const FlatFace face = face_of(faces, end, domain);
    const Vector direction = face.normal;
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
