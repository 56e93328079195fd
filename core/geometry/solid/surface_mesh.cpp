#include "core/geometry/solid/surface_mesh.h"

#include <gmsh.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

/// Gmsh's numbers for the algorithm of each way. Frontal-Delaunay gives the best cells, Delaunay seldom fails, and
/// MeshAdapt is slow and fails least.
constexpr std::array kAlgorithms{6, 5, 1};
/// Straight triangles have the area of their face to within this factor, unless they cover the wrong part of it.
constexpr double kAreaSlack = 2.2;
/// Gmsh now and then adds no node to a face, and says nothing. Its edges are then over this many times their due size.
constexpr double kLengthSlack = 3;

/// Each line of its outline must be a side of one triangle, and every other edge a side of two.
bool covers(const std::vector<std::size_t>& nodes, const SampledFace& face,
            const std::map<std::size_t, Vector>& places) {
  std::map<std::pair<std::size_t, std::size_t>, int> uses;
  double area = 0;
  for (std::size_t i = 0; i < nodes.size(); i += 3) {
    for (int side = 0; side < 3; ++side) ++uses[std::minmax(nodes[i + side], nodes[i + (side + 1) % 3])];
    const Vector& first = places.at(nodes[i]);
    area += (places.at(nodes[i + 1]) - first).cross(places.at(nodes[i + 2]) - first).norm() / 2;
  }
  for (const int curve : face.curves) {
    const std::vector<std::size_t> lines = element_nodes(kGmshLine, curve);
    for (std::size_t i = 0; i < lines.size(); i += 2) {
      if (lines[i] != lines[i + 1]) ++uses[std::minmax(lines[i], lines[i + 1])];
    }
  }
  // Chords may add much to a narrow flat face, however well it is meshed.
  const bool has_its_area = std::abs(std::log(area / face.area)) < std::log(kAreaSlack) || face.is_flat();
  return area > 0 && has_its_area &&
         std::ranges::all_of(uses, [](const auto& use) { return use.second == 2 || use.second == 4; });
}

}  // namespace

std::vector<std::size_t> element_nodes(int type, int entity) {
  std::vector<std::size_t> elements;
  std::vector<std::size_t> nodes;
  gmsh::model::mesh::getElementsByType(type, elements, nodes, entity);
  return nodes;
}

std::map<std::size_t, Vector> node_places() {
  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<double> unused;
  gmsh::model::mesh::getNodes(tags, coordinates, unused, -1, -1, false, false);
  std::map<std::size_t, Vector> places;
  for (std::size_t i = 0; i < tags.size(); ++i) places.emplace(tags[i], Vector(&coordinates[3 * i]));
  return places;
}

Vector place_of_last_error() {
  std::vector<std::size_t> tags;
  gmsh::model::mesh::getLastNodeError(tags);
  Eigen::AlignedBox3d box;
  for (const auto& [tag, place] : node_places()) {
    if (std::ranges::contains(tags, tag)) return place;
    box.extend(place);
  }
  return box.center();
}

SurfaceMesh mesh_surfaces(const GmshSession& session, const SampledModel& model, const SolidSizes& sizes,
                          const std::map<int, int>& failures) {
  gmsh::model::mesh::clear();
  NodeAdder adder;
  const std::map<int, CurveNodes> curves = divide_curves(model, sizes, adder);
  // Gmsh would discard a mesh that it has not made itself, unless that is hidden from it.
  for (const auto& [tag, nodes] : curves) gmsh::model::setVisibility({{1, tag}}, 0);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", 0);
  gmsh::model::mesh::generate(1);
  SurfaceMesh result;
  const auto failures_of = [&](int face) { return failures.contains(face) ? failures.at(face) : 0; };
  for (const auto& [tag, face] : model.faces) {
    const int way = failures_of(tag) % 3;
    gmsh::model::mesh::setAlgorithm(2, tag, kAlgorithms[way]);
    gmsh::model::setVisibility({{2, tag}}, 1);
    if (!StretchedFace::is_possible(face, model)) continue;
    try {
      const StretchedFace stretched(face, sizes);
      if (stretched.is_preferred() == (way == 2)) continue;
      gmsh::option::setNumber("Mesh.Algorithm", kAlgorithms[way]);
      stretched.mesh(session, curves, adder, result.middles);
      gmsh::model::setVisibility({{2, tag}}, 0);
    } catch (const SolveFailed&) {
      continue;  // Gmsh meshes every face that is not hidden.
    }
  }
  gmsh::option::setNumber("Mesh.Algorithm", kAlgorithms[0]);
  gmsh::model::occ::synchronize();  // Gmsh bounds every size by the extent of the model that it last took in.
  gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
  session.generate(2, [&](int dimension, int tag, double x, double y, double z) {
    return dimension == 2 && model.faces.contains(tag) ? sizes.on(model.faces.at(tag), {x, y, z}) : sizes.at({x, y, z});
  });
  session.forgive();  // The triangles themselves tell more than the log does.

  const std::map<std::size_t, Vector> places = node_places();
  std::vector<Triangle> triangles;
  for (const auto& [tag, face] : model.faces) {
    const std::vector<std::size_t> nodes = element_nodes(kGmshTriangle, tag);
    const auto is_too_long = [&](std::size_t i) {
      const Vector& from = places.at(nodes[i]);
      const Vector& to = places.at(nodes[i + 1]);
      return (to - from).norm() > kLengthSlack * sizes.at((from + to) / 2) && failures_of(tag) < 2;
    };
    bool is_sound = covers(nodes, face, places);
    for (std::size_t i = 0; i < nodes.size() && is_sound; i += 3) is_sound = !is_too_long(i);
    if (!is_sound) result.failed_faces.push_back(tag);
    for (std::size_t i = 0; i < nodes.size(); i += 3)
      triangles.push_back({{nodes[i], nodes[i + 1], nodes[i + 2]},
                           {places.at(nodes[i]), places.at(nodes[i + 1]), places.at(nodes[i + 2])}});
  }
  if (result.failed_faces.empty()) result.crossings = find_crossings(std::move(triangles));
  return result;
}

}  // namespace waveport::mesh
