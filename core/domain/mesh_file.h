#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "core/domain/shapes.h"

namespace waveport::domain {

/// The simplices of a Gmsh .msh file, in the order of their node numbers, so the same for every encoding.
struct MeshFile {
  struct Element {
    int order = 1;
    std::vector<int> nodes;   ///< Indices into `points`, in Gmsh's order: the corners come first.
    std::vector<int> groups;  ///< Physical groups.
  };

  int dimension = 2;
  std::vector<Point> points;
  std::vector<Element> cells;
  std::vector<Element> facets;                        ///< Only those in some group.
  std::map<std::pair<int, int>, std::string> groups;  ///< Names by dimension and number; "" if unnamed.
};

/// Reads versions 2.2 and 4.1, text or binary. Throws InvalidInput that says what to do about the file.
[[nodiscard]] MeshFile read_mesh_file(std::string_view bytes);

}  // namespace waveport::domain
