#pragma once

#include <array>
#include <string>
#include <vector>

#include "core/document/shapes/shapes.h"

namespace waveport::cad {

/// Rough triangles on a shape's faces, for a picture. Each is anticlockwise as seen from outside a solid.
using Skin = std::vector<std::array<domain::Point, 3>>;

/// In the domain's coordinates.
[[nodiscard]] Skin skin_of(const domain::Cad& shape);

/// Of the shapes in a BREP file that Gmsh has written.
[[nodiscard]] Skin skin_in_file(const std::string& path);

}  // namespace waveport::cad
