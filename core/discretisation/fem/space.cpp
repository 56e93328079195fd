#include "core/discretisation/fem/space.h"

#include <memory_resource>
#include <unordered_map>

#include "core/common/dense/blas.h"
#include "core/common/disjoint_sets.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/geometry/simplex/singular_basis.h"

namespace waveport::fem {

using mesh::kNone;

namespace {

/// Names the entities that cells share. An entity in a sheet has one name on each side of it, unless the cells round it
/// meet past the sheet's rim.
class EntityNames {
 public:
  explicit EntityNames(const mesh::Mesh& mesh) : mesh_(mesh) {
    if (std::ranges::none_of(mesh.boundaries, [](const mesh::Boundary& boundary) { return boundary.wall.is_sheet; }))
      return;
    sides_.emplace(kEntities * count(mesh.cells));
    const auto beyond = neighbours(mesh);
    for (int cell = 0; cell < count(mesh.cells); ++cell) {
      for (int side = 0; side <= mesh.dimension; ++side) {
        const int mark = mesh.cells[cell].marks[side];
        if (beyond[cell][side] > cell && (mark == kNone || !mesh.boundaries[mark].wall.is_sheet))
          join(cell, side, beyond[cell][side]);
      }
    }
  }

  mesh::VertexSet operator()(const mesh::Cell& cell, simplex::Entity entity) {
    if (!sides_) return vertices_of(cell, entity);
    return {sides_->root(place(static_cast<int>(&cell - mesh_.cells.data()), entity))};
  }

 private:
  static constexpr int kEntities = 16;

  static int place(int cell, simplex::Entity entity) { return kEntities * cell + static_cast<int>(entity); }

  void join(int cell, int side, int other) {
    const std::array<int, 4>& theirs = mesh_.cells[other].vertices;
    for (const simplex::Entity entity : simplex::entities(mesh_.dimension)) {
      if ((entity >> side & 1) != 0) continue;
      simplex::Entity same = 0;
      for (const int vertex : vertices_of(mesh_.cells[cell], entity)) {
        if (vertex != kNone) same |= 1U << (std::ranges::find(theirs, vertex) - theirs.begin());
      }
      sides_->join(place(cell, entity), place(other, same));
    }
  }

  const mesh::Mesh& mesh_;
  std::optional<DisjointSets> sides_;
};

}  // namespace

Enrichment::Enrichment(const mesh::Mesh& mesh, const mesh::Cell& cell) {
  for (int i = 0; i <= mesh.dimension; ++i) {
    if (cell.vertices[i] < count(mesh.exponents)) exponents[i] = mesh.exponents[cell.vertices[i]];
    if (exponents[i] > 0) vertices |= 1U << i;
  }
}

double Enrichment::depth(const mesh::Mesh& mesh, const mesh::Cell& cell, int side) const {
  double least = 1;
  for (int near = 0; near < 4; ++near) {
    for (int far = 0; far < 4; ++far) {
      if (near != side && far != side && exponents[near] > 0 && exponents[far] == 0)
        least = std::min(least, (mesh.vertices[cell.vertices[near]] - mesh.vertices[cell.vertices[far]]).norm());
    }
  }
  return least;
}

std::vector<int> degrees_of(const mesh::Mesh& mesh, const mesh::Cell& cell) {
  std::vector<int> degrees = simplex::degrees_of(mesh.dimension, cell.order);
  if (const simplex::Entity singular = Enrichment(mesh, cell).vertices; singular != 0)
    degrees.append_range(simplex::singular_degrees(singular, cell.order));
  return degrees;
}

Space build_space(const mesh::Mesh& mesh, unsigned odd) {
  const auto vanishes = [&](const mesh::Boundary& boundary) {
    return boundary.mirror == kNone ? boundary.wall.dirichlet : (odd >> boundary.mirror & 1) != 0;
  };
  struct Shared {
    int order = 0;                           ///< 0 on a Dirichlet wall.
    std::array<int, 2> first{kNone, kNone};  ///< Of its polynomials, and of its singular functions.
  };
  std::pmr::monotonic_buffer_resource memory;
  std::pmr::unordered_map<mesh::VertexSet, Shared, mesh::VertexSetHash> shared(
      mesh.cells.size() * simplex::entities(mesh.dimension).size(), &memory);
  EntityNames name_of(mesh);
  for (const mesh::Cell& cell : mesh.cells) {
    for (const simplex::Entity entity : simplex::entities(mesh.dimension)) {
      int order = cell.order;
      for (int side = 0; side <= mesh.dimension; ++side) {
        const bool on_side = (entity >> side & 1) == 0 && cell.marks[side] != kNone;
        if (on_side && vanishes(mesh.boundaries[cell.marks[side]])) order = 0;
      }
      Shared& entry = shared.try_emplace(name_of(cell, entity), Shared{order}).first->second;
      entry.order = std::min(entry.order, order);
    }
  }
  Space space;
  std::vector<int> unknowns;
  for (const mesh::Cell& cell : mesh.cells) {
    unknowns.clear();
    const simplex::Entity singular = Enrichment(mesh, cell).vertices;
    for (int kind = 0; kind < (singular == 0 ? 1 : 2); ++kind) {
      for (const simplex::Entity entity : simplex::entities(mesh.dimension)) {
        const auto functions = [&](int order) {
          return kind == 0 ? simplex::function_count(simplex::entity_dimension(entity), order)
                           : simplex::singular_count(entity, singular, order);
        };
        Shared& entry = shared[name_of(cell, entity)];
        const int kept = functions(entry.order);
        int& first = entry.first[kind];
        if (first == kNone) first = std::exchange(space.size, space.size + kept);
        for (int i = 0, all = functions(cell.order); i < all; ++i) unknowns.push_back(i < kept ? first + i : kNone);
      }
    }
    space.unknowns.push_back(unknowns);
    limits::kUnknowns.check(space.size, "or more unknowns would be needed",
                            "ask for a looser tolerance or a smaller λ");
  }
  return space;
}

simplex::Table functions_at(const mesh::Mesh& mesh, const mesh::Cell& cell, std::span<const mesh::Barycentric> points) {
  const Enrichment enrichment(mesh, cell);
  simplex::Table table = simplex::tabulate(mesh.dimension, cell.order, points);
  if (enrichment.vertices == 0) return table;
  return simplex::SingularTable(enrichment.vertices, cell.order, points).beside(table, enrichment.exponents);
}

Eigen::MatrixXd coefficients_in(const Space& space, int cell, const Eigen::MatrixXd& coefficients) {
  const std::vector<int>& unknowns = space.unknowns[cell];
  Eigen::MatrixXd local = Eigen::MatrixXd::Zero(count(unknowns), coefficients.cols());
  for (int i = 0; i < count(unknowns); ++i) {
    if (unknowns[i] != kNone) local.row(i) = coefficients.row(unknowns[i]);
  }
  return local;
}

Eigen::MatrixXd values_at(const mesh::Mesh& mesh, const Space& space, int cell,
                          std::span<const mesh::Barycentric> points, const Eigen::MatrixXd& coefficients) {
  return dense::product(functions_at(mesh, mesh.cells[cell], points).values,
                        coefficients_in(space, cell, coefficients));
}

}  // namespace waveport::fem
