#include "core/geometry/mesh/mesh.h"

#include <Eigen/LU>
#include <algorithm>
#include <unordered_map>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

template <typename Item>
int index_in(std::vector<Item>& items, const Item& item) {
  const auto index = std::ranges::find(items, item) - items.begin();
  if (index == count(items)) items.push_back(item);
  return static_cast<int>(index);
}

void sort_cell(Cell& cell, int dimension) {
  for (int i = 1; i <= dimension; ++i) {
    for (int j = i; j > 0 && cell.vertices[j] < cell.vertices[j - 1]; --j) {
      std::swap(cell.vertices[j], cell.vertices[j - 1]);
      std::swap(cell.marks[j], cell.marks[j - 1]);
      cell.corners.col(j).swap(cell.corners.col(j - 1));
    }
  }
}

}  // namespace

Cell& Mesh::add_cell(std::array<int, 4> corners) {
  Cell cell{.vertices = corners, .patch = count(patches)};
  if (dimension == 2) cell.vertices[3] = kNone;
  sort_cell(cell, dimension);
  cell.corners.setIdentity();
  std::vector<Vector> points;
  for (int i = 0; i <= dimension; ++i) points.push_back(vertices[cell.vertices[i]]);
  patches.emplace_back(points);
  return cells.emplace_back(cell);
}

int Mesh::mark(const Boundary& boundary) { return index_in(boundaries, boundary); }

int Mesh::material(const std::vector<int>& regions) { return index_in(materials, regions); }

simplex::Patch::Placement Mesh::place(const Cell& cell, const Barycentric& point) const {
  simplex::Patch::Placement placement = patches[cell.patch].at(cell.corners * point);
  Eigen::Matrix3d edges = Eigen::Matrix3d::Identity();
  // Deep in the layers at a corner one coordinate is 1 to rounding, so its differences are taken from the others'.
  Eigen::Index largest = 0;
  cell.corners.col(0).maxCoeff(&largest);
  for (int i = 0; i < dimension; ++i) {
    Barycentric edge = cell.corners.col(i + 1) - cell.corners.col(0);
    edge[largest] = 0;
    edge[largest] = -edge.sum();
    edges.col(i) = edge.tail<3>();
  }
  placement.jacobian *= edges;
  return placement;
}

Barycentric Mesh::center() const { return Barycentric(1, 1, 1, dimension - 2) / (dimension + 1); }

VertexSet vertices_of(const Cell& cell, simplex::Entity entity) {
  VertexSet set{kNone, kNone, kNone, kNone};
  for (int i = 0, size = 0; i < 4; ++i) {
    if ((entity >> i & 1) == 0) continue;
    int slot = size++;
    for (; slot > 0 && set[slot - 1] > cell.vertices[i]; --slot) set[slot] = set[slot - 1];
    set[slot] = cell.vertices[i];
  }
  return set;
}

std::size_t VertexSetHash::operator()(const VertexSet& set) const {
  constexpr std::size_t kPrime = 1'000'003;
  std::size_t hash = 0;
  for (const int vertex : set) hash = hash * kPrime + static_cast<std::size_t>(vertex + 1);
  return hash;
}

Vector area_normal(const Eigen::Matrix3d& jacobian, int dimension, int vertex) {
  const Vector outward = vertex == 0 ? Vector(1, 1, dimension - 2) : Vector(-Vector::Unit(vertex - 1));
  return std::abs(jacobian.determinant()) * jacobian.inverse().transpose() * outward;
}

std::vector<std::array<int, 4>> neighbours(const Mesh& mesh) {
  std::vector<std::array<int, 4>> beyond(mesh.cells.size(), {kNone, kNone, kNone, kNone});
  std::unordered_map<VertexSet, std::pair<int, int>, VertexSetHash> first_seen;
  for (int cell = 0; cell < count(mesh.cells); ++cell) {
    for (int side = 0; side <= mesh.dimension; ++side) {
      const VertexSet facet = vertices_of(mesh.cells[cell], facet_entity(mesh.dimension, side));
      const auto [entry, fresh] = first_seen.try_emplace(facet, cell, side);
      if (fresh) continue;
      const auto [other, other_side] = entry->second;
      if (beyond[other][other_side] != kNone) throw InvalidInput("cells of the mesh overlap: three share one side");
      beyond[other][other_side] = cell;
      beyond[cell][side] = other;
    }
  }
  return beyond;
}

void sort_vertices(Mesh& mesh) {
  for (Cell& cell : mesh.cells) sort_cell(cell, mesh.dimension);
}

}  // namespace waveport::mesh
