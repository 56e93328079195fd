#include "core/geometry/cad/facets.h"

#include <BRepMesh_IncrementalMesh.hxx>
#include <BRep_Tool.hxx>
#include <Poly_Triangulation.hxx>
#include <TopoDS.hxx>

namespace waveport::cad {
namespace {

/// Neighbouring facets turn by up to this many radians, so that even a small hole has a dozen.
constexpr double kFacetTurn = 1;

}  // namespace

std::vector<FacetedFace> facets_of(const TopoDS_Shape& shape) {
  std::vector<FacetedFace> result;
  const Shapes faces = parts_of(shape, TopAbs_FACE);
  if (faces.empty()) return result;
  const BRepMesh_IncrementalMesh mesher(shape, kFacetSag, false, kFacetTurn);
  for (const TopoDS_Shape& face : faces) {
    FacetedFace& made = result.emplace_back(FacetedFace{TopoDS::Face(face)});
    TopLoc_Location place;
    const Handle(Poly_Triangulation) mesh = BRep_Tool::Triangulation(made.face, place);
    if (mesh.IsNull()) continue;
    for (int node = 1; node <= mesh->NbNodes(); ++node) {
      made.box.Add(gp_Pnt(made.nodes.emplace_back(mesh->Node(node).Transformed(place).XYZ())));
      made.parameters.push_back(mesh->UVNode(node).XY());
    }
    for (int index = 1; index <= mesh->NbTriangles(); ++index) {
      const Poly_Triangle& corners = mesh->Triangle(index);
      made.triangles.push_back({corners(1) - 1, corners(2) - 1, corners(3) - 1});
      if (face.Orientation() == TopAbs_REVERSED) std::swap(made.triangles.back()[1], made.triangles.back()[2]);
    }
  }
  return result;
}

Bnd_Box box_of(const std::vector<FacetedFace>& faces) {
  Bnd_Box box;
  for (const FacetedFace& face : faces) box.Add(face.box);
  return box;
}

}  // namespace waveport::cad
