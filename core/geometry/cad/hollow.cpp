#include "core/geometry/cad/hollow.h"

#include <BOPAlgo_BuilderSolid.hxx>
#include <BOPAlgo_MakerVolume.hxx>
#include <BOPTools_AlgoTools3D.hxx>
#include <BRepAdaptor_Curve.hxx>
#include <BRepAdaptor_Surface.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepGProp.hxx>
#include <BRepTools.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <ShapeAnalysis_FreeBounds.hxx>
#include <TopExp.hxx>
#include <TopTools_HSequenceOfShape.hxx>
#include <TopTools_IndexedDataMapOfShapeListOfShape.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopTools_MapOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Wire.hxx>
#include <algorithm>

#include "core/common/disjoint_sets.h"
#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::cad {
namespace {

/// A face looks one way if the cosine between its normal and that way is above this, and not if it is nearly tangent.
constexpr double kLeastLookingCosine = 0.1;

using FacesAtEdges = TopTools_IndexedDataMapOfShapeListOfShape;

gp_Dir outward_normal(const TopoDS_Edge& edge, const TopoDS_Shape& face, double place) {
  gp_Dir normal;
  BOPTools_AlgoTools3D::GetNormalToFaceOnEdge(edge, TopoDS::Face(face), place, normal);
  return face.Orientation() == TopAbs_REVERSED ? normal.Reversed() : normal;
}

/// Whether something stands on a face within an inner wire, as a pipe does on a plate. A cap there would close nothing
/// more, and would leave a needless edge in the pipe's bore.
bool is_foot_of_a_boss(const TopoDS_Shape& wire, const TopoDS_Shape& face, const FacesAtEdges& faces_at) {
  return std::ranges::all_of(parts_of(wire, TopAbs_EDGE), [&](const TopoDS_Shape& side) {
    const TopoDS_Edge& edge = TopoDS::Edge(side);
    const BRepAdaptor_Curve curve(edge);
    const double middle = (curve.FirstParameter() + curve.LastParameter()) / 2;
    const gp_Vec along = curve.DN(middle, 1) * (edge.Orientation() == TopAbs_REVERSED ? -1 : 1);
    const gp_Vec into_face = gp_Vec(outward_normal(edge, face, middle)).Crossed(along);
    const TopTools_ListOfShape& faces = faces_at.FindFromKey(edge);
    const TopoDS_Shape& other = faces.First().IsSame(face) ? faces.Last() : faces.First();
    return into_face.Dot(outward_normal(edge, other, middle)) > kLeastLookingCosine * into_face.Magnitude();
  });
}

/// The circles between curved faces of which one is a bore. A pipe whose mouth is chamfered to an edge, or rounded, has
/// no flat face there with a hole in it.
Shapes bore_circles(const FacesAtEdges& faces_at) {
  Shapes circles;
  for (int index = 1; index <= faces_at.Extent(); ++index) {
    const TopoDS_Edge& edge = TopoDS::Edge(faces_at.FindKey(index));
    if (faces_at(index).Extent() != 2) continue;
    const BRepAdaptor_Curve curve(edge);
    if (curve.GetType() != GeomAbs_Circle) continue;
    const double middle = (curve.FirstParameter() + curve.LastParameter()) / 2;
    const gp_Dir inward(gp_Vec(curve.Value(middle), curve.Circle().Location()));
    bool is_bore = false;
    bool is_flat = false;
    for (const TopoDS_Shape& face : {faces_at(index).First(), faces_at(index).Last()}) {
      is_bore = is_bore || outward_normal(edge, face, middle).Dot(inward) > kLeastLookingCosine;
      is_flat = is_flat || BRepAdaptor_Surface(TopoDS::Face(face)).GetType() == GeomAbs_Plane;
    }
    if (is_bore && !is_flat) circles.push_back(edge);
  }
  return circles;
}

void add_loops(const Shapes& edges, Shapes& loops) {
  Handle(TopTools_HSequenceOfShape) given = new TopTools_HSequenceOfShape;
  for (const TopoDS_Shape& edge : edges) given->Append(edge);
  Handle(TopTools_HSequenceOfShape) wires;
  if (!edges.empty()) ShapeAnalysis_FreeBounds::ConnectEdgesToWires(given, kTouching, true, wires);
  for (int index = 1; !wires.IsNull() && index <= wires->Length(); ++index) {
    if (BRep_Tool::IsClosed(wires->Value(index))) loops.push_back(wires->Value(index));
  }
}

/// A flat face across each hole in a face, each bore, and each free rim of a surface, if its outline is flat.
Shapes caps_of(const TopoDS_Shape& solids, const Shapes& surfaces) {
  FacesAtEdges faces_at;
  TopExp::MapShapesAndUniqueAncestors(solids, TopAbs_EDGE, TopAbs_FACE, faces_at);
  Shapes loops;
  for (const TopoDS_Shape& face : parts_of(solids, TopAbs_FACE)) {
    const TopoDS_Wire outer = BRepTools::OuterWire(TopoDS::Face(face));
    for (const TopoDS_Shape& wire : parts_of(face, TopAbs_WIRE)) {
      if (!wire.IsSame(outer) && !is_foot_of_a_boss(wire, face, faces_at)) loops.push_back(wire);
    }
  }
  add_loops(bore_circles(faces_at), loops);
  add_loops(free_edges(compound_of(surfaces)), loops);
  Shapes caps;
  for (const TopoDS_Shape& loop : loops) {
    const BRepBuilderAPI_MakeFace cap(TopoDS::Wire(BRepBuilderAPI_Copy(loop).Shape()), true);
    if (cap.IsDone()) caps.push_back(cap.Face());
  }
  return caps;
}

/// The bounded cells into which a wall and its caps divide space.
class Cells {
 public:
  Cells(const TopoDS_Shape& solids, const Shapes& surfaces) {
    const Shapes skin = parts_of(solids, TopAbs_FACE);
    BOPAlgo_MakerVolume maker;
    for (const TopoDS_Shape& solid : parts_of(solids, TopAbs_SOLID))
      maker.AddArgument(compound_of(parts_of(solid, TopAbs_FACE)));
    for (const Shapes& faces : {surfaces, caps_of(solids, surfaces)}) {
      for (const TopoDS_Shape& face : faces) maker.AddArgument(face);
    }
    maker.SetNonDestructive(true);
    maker.Perform();
    if (maker.HasErrors()) throw SolveFailed("OpenCASCADE could not close the openings of a STEP file's wall");
    for (const Shapes* faces : {&skin, &surfaces}) {
      for (const TopoDS_Shape& face : *faces) {
        walls_.Add(face);
        for (const TopoDS_Shape& piece : maker.Modified(face)) walls_.Add(piece);
      }
    }
    cells_ = parts_of(maker.Shape(), TopAbs_SOLID);
    for (int cell = 0; cell < count(cells_); ++cell) {
      for (TopExp_Explorer face(cells_[cell], TopAbs_FACE); face.More(); face.Next()) {
        sides_.resize(std::max(count(sides_), faces_.Add(face.Current())));
        std::vector<Side>& sides = sides_[faces_.FindIndex(face.Current()) - 1];
        sides.insert(sides.end(), face.Current().Orientation() == TopAbs_INTERNAL ? 2 : 1, {cell, face.Current()});
      }
    }
  }

  [[nodiscard]] std::optional<Hollow> hollow_at(const gp_Pnt& point) const {
    const auto start = std::ranges::find_if(cells_, [&](const TopoDS_Shape& cell) {
      return BRepClass3d_SolidClassifier(cell, point, kTouching).State() != TopAbs_OUT;
    });
    if (start == cells_.end()) return std::nullopt;
    DisjointSets rooms(count(cells_));
    for (const std::vector<Side>& sides : sides_) {
      if (count(sides) == 2 && !walls_.Contains(sides[0].face)) rooms.join(sides[0].cell, sides[1].cell);
    }
    const int room = rooms.root(static_cast<int>(start - cells_.begin()));
    Hollow hollow;
    TopTools_ListOfShape skin;
    for (std::vector<Side> sides : sides_) {
      std::erase_if(sides, [&](const Side& side) { return rooms.root(side.cell) != room; });
      if (sides.empty()) continue;
      const bool is_wall = walls_.Contains(sides[0].face);
      if (count(sides) > 1 && is_wall) hollow.thin_walls.push_back(sides[0].face.Oriented(TopAbs_FORWARD));
      if (count(sides) > 1) continue;
      skin.Append(sides[0].face);
      if (is_wall) continue;
      GProp_GProps properties;
      BRepGProp::SurfaceProperties(sides[0].face, properties);
      hollow.openings.push_back(properties.CentreOfMass().XYZ());
    }
    BOPAlgo_BuilderSolid builder;
    builder.SetShapes(skin);
    builder.SetAvoidInternalShapes(true);
    builder.Perform();
    if (builder.HasErrors() || builder.Areas().Extent() != 1 || !(volume_of(builder.Areas().First()) > 0))
      throw SolveFailed("OpenCASCADE could not make a solid of the hollow in a STEP file's wall");
    hollow.solid = without_idle_edges(builder.Areas().First());
    return hollow;
  }

 private:
  struct Side {
    int cell;
    TopoDS_Shape face;  ///< Facing out of that cell.
  };

  Shapes cells_;
  TopTools_MapOfShape walls_;  ///< The faces that are no mere caps.
  TopTools_IndexedMapOfShape faces_;
  std::vector<std::vector<Side>> sides_;  ///< Of each face. It has one if the outside is on the other.
};

}  // namespace

std::optional<Hollow> hollow_at(const TopoDS_Shape& solids, const Shapes& surfaces, const gp_Pnt& point) {
  return Cells(solids, surfaces).hollow_at(point);
}

}  // namespace waveport::cad
