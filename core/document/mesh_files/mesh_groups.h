#pragma once

#include "core/document/domain.h"
#include "core/document/mesh_files/mesh_file.h"
#include "core/document/text/document.h"

namespace waveport::domain {

/// The number of the physical group of that dimension which `node` names. Throws InvalidInput, with the node's line
/// and the likely cause, if there is none or if it has no elements.
[[nodiscard]] int find_group(const MeshFile& file, const Node& node, int dimension);

/// What a document calls a group: its name, or else its number.
[[nodiscard]] std::string group_label(int number, const std::string& name);

/// Why a file with `lost_groups` has them no more, and what to do about it.
inline constexpr std::string_view kLostGroups =
    "format 2.2 loses the groups under Mesh.SaveAll, so save it again without that option, or as version 4.1";

/// Format 2.2 also writes 0 for an element that is in no group. So 0 is a group only where the document names it, and
/// is otherwise taken out of `file`, which then has the same identity in either format.
void drop_unused_group_zero(const Domain& domain, MeshFile& file);

/// Makes a new group of the flat stretch of the mesh's boundary that holds `point`, and returns its number. Errors name
/// the line of `node`.
[[nodiscard]] int group_of_face(MeshFile& file, Point point, const Node& node);

/// Throws InvalidInput if the source is a Gmsh mesh in place of a document, or a mesh with no document. The message
/// lists the mesh's groups, and ends with a document to start from.
void refuse_mesh_as_document(const Input& source);

}  // namespace waveport::domain
