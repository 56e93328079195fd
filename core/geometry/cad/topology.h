#pragma once

#include <TopExp_Explorer.hxx>
#include <TopTools_ListOfShape.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <gp_Pnt.hxx>
#include <vector>

#include "core/document/shapes/shapes.h"

/// What Gmsh does not expose of OpenCASCADE. Shapes here are scaled to a size of about 1.
namespace waveport::cad {

using Shapes = std::vector<TopoDS_Shape>;

/// Shapes that are nearer than this touch. It is OpenCASCADE's tolerance for each of the two.
inline constexpr double kTouching = 2e-7;

/// Each once, in the shape's order.
[[nodiscard]] Shapes parts_of(const TopoDS_Shape& shape, TopAbs_ShapeEnum kind);
[[nodiscard]] TopoDS_Shape compound_of(const Shapes& shapes);
[[nodiscard]] TopTools_ListOfShape list_of(const Shapes& shapes);
/// The edges of some surfaces at which no second face continues them.
[[nodiscard]] Shapes free_edges(const TopoDS_Shape& surfaces);

[[nodiscard]] double volume_of(const TopoDS_Shape& solids);
/// A copy, scaled about the origin.
[[nodiscard]] TopoDS_Shape scaled(const TopoDS_Shape& shape, double factor);

/// The union of some solids. If OpenCASCADE fails to join them, they come back as they are.
[[nodiscard]] TopoDS_Shape joined(const Shapes& solids);
/// The same solids without the edges that only divide one surface, if they can be taken out safely.
[[nodiscard]] TopoDS_Shape without_idle_edges(const TopoDS_Shape& solids);

[[nodiscard]] inline domain::Point as_point(const gp_XYZ& vector) { return {vector.X(), vector.Y(), vector.Z()}; }
[[nodiscard]] inline gp_XYZ as_xyz(const domain::Point& point) { return {point[0], point[1], point[2]}; }

}  // namespace waveport::cad
