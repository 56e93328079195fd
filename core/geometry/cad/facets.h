#pragma once

#include <Bnd_Box.hxx>
#include <array>
#include <gp_Pnt2d.hxx>

#include "core/geometry/cad/topology.h"

namespace waveport::cad {

/// Facets stray from their face by up to this. Finer ones give a closer box and a smoother picture, more slowly.
inline constexpr double kFacetSag = 1e-3;

/// A face with rough triangles on it. They are for boxes, rays and pictures, and never for solving.
struct FacetedFace {
  TopoDS_Face face;
  std::vector<gp_XYZ> nodes;
  std::vector<gp_XY> parameters;              ///< Of each node.
  std::vector<std::array<int, 3>> triangles;  ///< Anticlockwise, as seen from outside a solid.
  Bnd_Box box;                                ///< Of the nodes.
};

/// A face that cannot be triangulated has no nodes.
[[nodiscard]] std::vector<FacetedFace> facets_of(const TopoDS_Shape& shape);

[[nodiscard]] Bnd_Box box_of(const std::vector<FacetedFace>& faces);

}  // namespace waveport::cad
