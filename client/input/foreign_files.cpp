#include "client/input/foreign_files.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "client/failure.h"
#include "client/input/invocation.h"

namespace waveport::client {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kMeshIt =
    "In Gmsh, put each end and all the cells in physical groups, mesh it (gmsh -3, or -2 in the plane), and save that";
constexpr std::string_view kFillIt =
    "In Gmsh, make a volume inside it, put that and each end in physical groups, mesh it (gmsh -3), and save that";
constexpr std::string_view kConvertIt =
    "Convert it with Gmsh or meshio, with each end and all the cells in physical groups, and save it";

struct Kind {
  std::string_view what, remedy;
  std::string_view start;       ///< How such a file begins, if all do alike.
  std::string_view extensions;  ///< Each between spaces.
};

constexpr std::array<Kind, 8> kKinds{{
    {"a STEP file", "Name it in the body as cad: {file: NAME}, or mesh it in Gmsh and save that", "ISO-10303-21",
     " step stp "},
    {"a CAD file", kMeshIt, "DBRep_DrawableShape", " brep brp iges igs "},
    {"a CAD file", "Export it as STEP. Then give it physical groups in Gmsh, mesh it (gmsh -3), and save that", "",
     " sat x_t x_b dxf dwg fcstd sldprt ipt f3d 3dm catpart scad "},
    {"a Gmsh script", kMeshIt, "", " geo geo_unrolled "},
    {"a surface mesh", kFillIt, "solid ", " stl obj ply off 3mf "},
    {"a mesh in Gmsh's format 1", "Open it in Gmsh, and save it", "$NOD", ""},
    {"a mesh in VTK's format", kConvertIt, "# vtk DataFile", " vtk vtu "},
    {"a mesh in another program's format", kConvertIt, "",
     " msh mesh meshb inp unv med nas bdf cgns exo xdmf su2 vol neu cdb mphtxt mphbin "},
}};

/// The first visible ASCII of a file and what follows it, whichever encoding of Unicode it is in.
std::string start_of(std::string_view bytes) {
  constexpr std::size_t kStartBytes = 1024;
  std::string start;
  for (const char byte : bytes.substr(0, kStartBytes)) {
    const auto code = static_cast<unsigned char>(byte);
    if (code < 0x80 && code > (start.empty() ? ' ' : '\0')) start += byte;
  }
  return start;
}

/// Every domain has one of these keys. A file that has one is read as a domain, whatever its name.
bool has_key_of_a_domain(std::string_view bytes) {
  std::string letters;
  for (const unsigned char letter : bytes) {
    if (letter > ' ' && letter < 0x80 && letter != '"' && letter != '\'')
      letters += static_cast<char>(std::tolower(letter));
  }
  // In a comment of another format the word is followed by prose, and here by a list, a map, an anchor or a comment.
  return std::ranges::any_of(std::array{"ends:", "body:", "mesh:"}, [&](std::string_view key) {
    for (std::size_t at = letters.find(key); at != std::string::npos; at = letters.find(key, at + 1)) {
      const std::string_view rest = std::string_view(letters).substr(at + key.size());
      if (rest.find_first_of("[{-&*#!") == 0 || rest.starts_with("file:") || rest.starts_with("scale:")) return true;
    }
    return false;
  });
}

std::optional<Kind> kind_of(const fs::path& path, std::string_view bytes) {
  for (const Kind& kind : kKinds) {
    if (!kind.start.empty() && start_of(bytes).starts_with(kind.start)) return kind;
  }
  const std::string extension = ' ' + extension_of(path) + ' ';
  for (const Kind& kind : kKinds) {
    if (!bytes.empty() && kind.extensions.contains(extension)) return kind;
  }
  return std::nullopt;
}

}  // namespace

bool is_gmsh_mesh(std::string_view bytes) {
  return start_of(bytes).starts_with("$MeshFormat") || start_of(bytes).starts_with("$Comments");
}

bool is_step(std::string_view bytes) { return start_of(bytes).starts_with(kKinds[0].start); }

void refuse_if_foreign(const fs::path& path, std::string_view bytes) {
  const std::optional<Kind> kind = kind_of(path, bytes);
  if (!kind || has_key_of_a_domain(bytes)) return;
  if (kind->what == kKinds[0].what) {
    refuse(fmt::format(
        "{0} is a STEP file, not a domain file. Start from this one, for which `show` lists the flat faces:\n\n"
        "body:\n  - cad: {{file: \"{1}\"}}\n\nThen name a point of each face that is an end:\n\n"
        "ends:\n  - {{name: inlet, face: [0, 0, 0]}}",
        path == "-" ? "the input" : path.string(), path == "-" ? "guide.step" : path.filename().string()));
  }
  const std::string mesh = (path == "-" ? fs::path("guide") : path.stem()).string() + ".msh";
  refuse(
      fmt::format("{0} is {1}, not a domain file. {2} as {3}, in version 4.1. Then start from this domain file, with "
                  "your own groups:\n\nmesh: {{file: \"{3}\"}}\nends:\n  - {{name: inlet, group: inlet}}\n"
                  "  - {{name: outlet, group: outlet}}",
                  path == "-" ? "the input" : path.string(), kind->what, kind->remedy, mesh));
}

void refuse_as_mesh(const fs::path& path, std::string_view bytes) {
  const std::optional<Kind> kind = kind_of(path, bytes);
  refuse(fmt::format("{} is not a Gmsh mesh: {}", path.string(),
                     kind ? fmt::format("it is {}. {} as a .msh file of version 4.1", kind->what, kind->remedy)
                          : "it has no $MeshFormat; export it as version 4.1"));
}

}  // namespace waveport::client
