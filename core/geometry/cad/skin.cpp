#include "core/geometry/cad/skin.h"

#include <BRepTools.hxx>
#include <BRep_Builder.hxx>

#include "core/common/errors.h"
#include "core/geometry/cad/model.h"

namespace waveport::cad {
namespace {

Skin triangles_of(const std::vector<FacetedFace>& faces, const std::function<domain::Point(const gp_XYZ&)>& place) {
  Skin skin;
  for (const FacetedFace& face : faces) {
    for (const auto& [a, b, c] : face.triangles)
      skin.push_back({place(face.nodes[a]), place(face.nodes[b]), place(face.nodes[c])});
  }
  return skin;
}

}  // namespace

Skin skin_of(const domain::Cad& shape) {
  return triangles_of(piece_of(shape).faces, [&](const gp_XYZ& node) { return in_domain(shape, node); });
}

Skin skin_in_file(const std::string& path) {
  try {
    TopoDS_Shape shape;
    if (BRepTools::Read(shape, path.c_str(), BRep_Builder())) return triangles_of(facets_of(shape), as_point);
  } catch (const Standard_Failure& failure) {
    throw SolveFailed(std::string("OpenCASCADE could not draw a shape: ") + failure.GetMessageString());
  }
  throw SolveFailed("a shape could not be passed through a temporary file to be drawn; check $TMPDIR");
}

}  // namespace waveport::cad
