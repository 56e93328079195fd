#pragma once

#include "core/document/domain.h"

namespace waveport::domain {

/// Throws InvalidInput if the source is a Gmsh mesh in place of a document, or a mesh with no document. The message
/// lists the mesh's groups, and ends with a document to start from.
void refuse_mesh_as_document(const Source& source);

}  // namespace waveport::domain
