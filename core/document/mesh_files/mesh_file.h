#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/document/shapes/shapes.h"

namespace waveport::domain {

/// The simplices of a Gmsh .msh file, in the order of their node numbers, so the same for every encoding.
struct MeshFile {
  struct Element {
    int order = 1;
    std::vector<int> nodes;   ///< Indices into `points`, in Gmsh's order: the corners come first.
    std::vector<int> groups;  ///< Physical groups.
  };

  /// Where a plane mesh lies in the file's space. Its point (p, q) is at origin + p · first + q · second.
  struct Plane {
    Point origin, first, second;  ///< The two axes are perpendicular unit vectors.
    double misfit = 0;            ///< The greatest distance of a node from the plane.
  };

  int dimension = 2;
  std::vector<Point> points;   ///< Of a plane mesh, (p, q, 0).
  std::optional<Plane> plane;  ///< Absent for a solid, and for a mesh that is parallel to the x-y plane.
  double rounding = 0;  ///< How far a coordinate may be from its true value, if the file's few digits are not exact.
  std::vector<Element> cells;
  std::vector<Element> facets;                        ///< Only those in some group.
  std::map<std::pair<int, int>, std::string> groups;  ///< Names by dimension and number; "" if unnamed.
  std::set<std::pair<int, int>> empty_groups;         ///< Those of `groups` that no element of the file is in.
  /// Format 2.2 under Mesh.SaveAll keeps the names of the groups, but puts every element in group 0.
  bool lost_groups = false;
  bool has_volumes = false;  ///< Whether the file speaks of a volume, meshed or not.
};

/// Reads versions 2.2 and 4.1, text or binary. Throws InvalidInput that says what to do about the file.
[[nodiscard]] MeshFile read_mesh_file(std::string_view bytes);

}  // namespace waveport::domain
