#include "core/geometry/cad/topology.h"

#include <BRepAdaptor_Surface.hxx>
#include <BRepAlgoAPI_Fuse.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepBuilderAPI_Transform.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <GProp_GProps.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <TopExp.hxx>
#include <TopTools_IndexedDataMapOfShapeListOfShape.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Compound.hxx>
#include <algorithm>

namespace waveport::cad {
namespace {

/// Two volumes agree if they differ by less than this share, which allows for OpenCASCADE's quadrature.
constexpr double kSameVolume = 1e-4;

}  // namespace

Shapes parts_of(const TopoDS_Shape& shape, TopAbs_ShapeEnum kind) {
  TopTools_IndexedMapOfShape found;
  if (!shape.IsNull()) TopExp::MapShapes(shape, kind, found);
  Shapes parts;
  for (int index = 1; index <= found.Extent(); ++index) parts.push_back(found(index));
  return parts;
}

TopoDS_Shape compound_of(const Shapes& shapes) {
  TopoDS_Compound compound;
  const BRep_Builder builder;
  builder.MakeCompound(compound);
  for (const TopoDS_Shape& shape : shapes) builder.Add(compound, shape);
  return compound;
}

TopTools_ListOfShape list_of(const Shapes& shapes) {
  TopTools_ListOfShape list;
  for (const TopoDS_Shape& shape : shapes) list.Append(shape);
  return list;
}

Shapes free_edges(const TopoDS_Shape& surfaces) {
  TopTools_IndexedDataMapOfShapeListOfShape faces_at;  // A seam has its face twice.
  TopExp::MapShapesAndAncestors(surfaces, TopAbs_EDGE, TopAbs_FACE, faces_at);
  Shapes edges;
  for (int index = 1; index <= faces_at.Extent(); ++index) {
    if (faces_at(index).Extent() == 1 && !BRep_Tool::Degenerated(TopoDS::Edge(faces_at.FindKey(index))))
      edges.push_back(faces_at.FindKey(index));
  }
  return edges;
}

double volume_of(const TopoDS_Shape& solids) {
  GProp_GProps properties;
  BRepGProp::VolumeProperties(solids, properties);
  return properties.Mass();
}

TopoDS_Shape scaled(const TopoDS_Shape& shape, double factor) {
  gp_Trsf scaling;
  scaling.SetScale({}, factor);
  return BRepBuilderAPI_Transform(shape, scaling, true).Shape();
}

TopoDS_Shape joined(const Shapes& solids) {
  if (solids.size() < 2) return compound_of(solids);
  BRepAlgoAPI_Fuse fuse;
  fuse.SetArguments(list_of({solids[0]}));
  fuse.SetTools(list_of({solids.begin() + 1, solids.end()}));
  fuse.SetNonDestructive(true);
  fuse.Build();
  if (fuse.HasErrors()) return compound_of(solids);
  double largest = 0;
  double sum = 0;
  for (const TopoDS_Shape& solid : solids) {
    const double volume = volume_of(solid);
    largest = std::max(largest, volume);
    sum += volume;
  }
  const double volume = volume_of(fuse.Shape());
  const bool is_sound = volume > (1 - kSameVolume) * largest && volume < (1 + kSameVolume) * sum &&
                        BRepCheck_Analyzer(fuse.Shape()).IsValid();
  return is_sound ? without_idle_edges(fuse.Shape()) : compound_of(solids);
}

TopoDS_Shape without_idle_edges(const TopoDS_Shape& solids) {
  try {
    const TopoDS_Shape copy = BRepBuilderAPI_Copy(solids).Shape();
    ShapeUpgrade_UnifySameDomain unifier(copy);
    // OpenCASCADE 7.6 may never finish merging faces that go only part of the way round, as a fillet does.
    for (const TopoDS_Shape& face : parts_of(copy, TopAbs_FACE)) {
      const Shapes edges = parts_of(face, TopAbs_EDGE);
      const auto is_seam = [&](const TopoDS_Shape& edge) {
        return BRep_Tool::IsClosed(TopoDS::Edge(edge), TopoDS::Face(face));
      };
      if (BRepAdaptor_Surface(TopoDS::Face(face), false).GetType() == GeomAbs_Plane ||
          std::ranges::any_of(edges, is_seam))
        continue;
      for (const TopoDS_Shape& edge : edges) unifier.KeepShape(edge);
    }
    unifier.Build();
    const double volume = volume_of(solids);
    if (std::abs(volume_of(unifier.Shape()) - volume) < kSameVolume * volume &&
        BRepCheck_Analyzer(unifier.Shape()).IsValid())
      return unifier.Shape();
  } catch (const Standard_Failure&) {
    return solids;
  }
  return solids;
}

}  // namespace waveport::cad
