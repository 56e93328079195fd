#include "core/geometry/plane/triangulate.h"

#include <gmsh.h>

#include <map>

#include "core/common/numbers.h"

namespace waveport::mesh {

std::vector<std::array<int, 3>> triangulate(const GmshSession& session, std::vector<Vector>& points,
                                            const std::vector<std::vector<int>>& loops,
                                            const std::vector<std::array<int, 2>>& inner,
                                            const std::function<double(const Vector&)>& size_at) {
  namespace geo = gmsh::model::geo;
  const GmshSession::Scratch plane(session);
  std::map<std::pair<double, double>, int> index_at;
  const auto add_point = [&](int i) {
    if (index_at.try_emplace({points[i].x(), points[i].y()}, i).second)
      geo::addPoint(points[i].x(), points[i].y(), 0, 0, i + 1);
    return i + 1;
  };
  const auto add_line = [&](int from, int to) {
    for (const int i : {from, to}) add_point(i);
    const int line = geo::addLine(from + 1, to + 1);
    geo::mesh::setTransfiniteCurve(line, 2);
    return line;
  };
  std::vector<int> wires;
  for (const std::vector<int>& loop : loops) {
    std::vector<int> lines;
    lines.reserve(loop.size());
    for (int i = 0; i < count(loop); ++i) lines.push_back(add_line(loop[i], loop[(i + 1) % count(loop)]));
    wires.push_back(geo::addCurveLoop(lines));
  }
  std::array<std::vector<int>, 2> embedded;  // By dimension.
  for (const auto& [from, to] : inner)
    embedded[from == to ? 0 : 1].push_back(from == to ? add_point(to) : add_line(from, to));
  const int surface = geo::addPlaneSurface(wires);
  geo::synchronize();
  for (const int dimension : {0, 1}) {
    if (!embedded[dimension].empty()) gmsh::model::mesh::embed(dimension, embedded[dimension], 2, surface);
  }
  session.check("take the boundary");

  gmsh::option::setNumber("Mesh.MeshSizeExtendFromBoundary", 0);
  gmsh::option::setNumber("Mesh.LcIntegrationPrecision", 1);
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", 0);
  session.generate(2, [&](int, int, double x, double y, double) { return size_at({x, y, 0}); });
  session.check("mesh the domain");

  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<double> unused;
  gmsh::model::mesh::getNodes(tags, coordinates, unused, -1, -1, false, false);
  std::map<std::size_t, int> index_of;
  for (std::size_t i = 0; i < tags.size(); ++i) {
    const auto [entry, fresh] = index_at.try_emplace({coordinates[3 * i], coordinates[3 * i + 1]}, count(points));
    if (fresh) points.emplace_back(coordinates[3 * i], coordinates[3 * i + 1], 0);
    index_of[tags[i]] = entry->second;
  }
  std::vector<std::size_t> elements;
  std::vector<std::size_t> nodes;
  gmsh::model::mesh::getElementsByType(kGmshTriangle, elements, nodes);
  std::vector<std::array<int, 3>> triangles;
  for (std::size_t i = 0; i < nodes.size(); i += 3) {
    triangles.push_back({index_of[nodes[i]], index_of[nodes[i + 1]], index_of[nodes[i + 2]]});
  }
  return triangles;
}

}  // namespace waveport::mesh
