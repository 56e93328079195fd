#pragma once

#include <filesystem>
#include <string_view>

/// The meshes and CAD files that people give in place of a domain file, and the way from each to one.
namespace waveport::client {

[[nodiscard]] bool is_gmsh_mesh(std::string_view bytes);

/// Refuses a CAD file, a Gmsh script or another program's mesh, with a domain file to start from.
void refuse_if_foreign(const std::filesystem::path& path, std::string_view bytes);

/// Refuses a file that `mesh.file` names and that is no Gmsh mesh, with the way to make one of it.
[[noreturn]] void refuse_as_mesh(const std::filesystem::path& path, std::string_view bytes);

[[nodiscard]] bool is_step(std::string_view bytes);

}  // namespace waveport::client
