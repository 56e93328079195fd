#pragma once

#include "core/domain/document.h"
#include "core/domain/mesh_file.h"

namespace waveport::domain {

/// Makes a new group of the flat stretch of the mesh's boundary that holds `point`, and returns its number. Errors name
/// the line of `node`.
[[nodiscard]] int group_of_face(MeshFile& file, Point point, const Node& node);

}  // namespace waveport::domain
