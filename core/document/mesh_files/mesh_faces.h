#pragma once

#include "core/document/mesh_files/mesh_file.h"
#include "core/document/text/document.h"

namespace waveport::domain {

/// Makes a new group of the flat stretch of the mesh's boundary that holds `point`, and returns its number. Errors name
/// the line of `node`.
[[nodiscard]] int group_of_face(MeshFile& file, Point point, const Node& node);

}  // namespace waveport::domain
