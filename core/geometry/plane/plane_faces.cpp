#include "core/geometry/plane/plane_faces.h"

#include "core/document/text/document.h"
#include "core/geometry/mesh/opening.h"
#include "core/geometry/plane/plane_layout.h"

namespace waveport::mesh {

void place_on_side(const domain::Domain& domain, domain::End& end) {
  const domain::Domain body{.body = domain.body, .size = domain.size, .center = domain.center};
  const PlaneLayout layout = lay_out(body, {}, {});
  const geometry::Frame& frame = layout.mesh.frame;
  int found = 0;
  for (const PlaneLayout::Piece& piece : layout.pieces) {
    if (!piece.arc.is_straight() || piece.arc.nearest(frame.inward(*end.face).head<2>()).distance > domain::kFaceSlack)
      continue;
    const geometry::Vector2 outward = (piece.materials[0] == kNone ? 1 : -1) * geometry::left_of(piece.arc.tangent(0));
    end.at = frame.outward(lifted(piece.arc.at(piece.arc.middle())));
    end.direction = {outward.x(), outward.y(), 0};
    end.width = frame.size * (piece.arc.at(1) - piece.arc.at(0)).norm();
    ++found;
  }
  if (found == 0) domain::fail_at_line(end.line, end.face_name() + " lies on no straight side of the body");
  if (found > 1)
    domain::fail_at_line(end.line,
                         end.face_name() + " lies at a corner of the body; move it inside the side that you mean");
  end.face.reset();
}

}  // namespace waveport::mesh
