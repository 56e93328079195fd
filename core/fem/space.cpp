#include "core/fem/space.h"

#include <unordered_map>

#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/dense/blas.h"

namespace waveport::fem {

using mesh::kNone;

Space build_space(const mesh::Mesh& mesh) {
  struct Shared {
    int order = 0;  ///< 0 on a Dirichlet wall.
    int first = kNone;
  };
  std::unordered_map<mesh::VertexSet, Shared, mesh::VertexSetHash> shared;
  for (const mesh::Cell& cell : mesh.cells) {
    for (const simplex::Entity entity : simplex::entities(mesh.dimension)) {
      int order = cell.order;
      for (int side = 0; side <= mesh.dimension; ++side) {
        const bool on_side = (entity >> side & 1) == 0 && cell.marks[side] != kNone;
        if (on_side && mesh.boundaries[cell.marks[side]].wall.dirichlet) order = 0;
      }
      Shared& entry = shared.try_emplace(vertices_of(cell, entity), Shared{order}).first->second;
      entry.order = std::min(entry.order, order);
    }
  }
  Space space;
  for (const mesh::Cell& cell : mesh.cells) {
    std::vector<int>& unknowns = space.unknowns.emplace_back();
    for (const simplex::Entity entity : simplex::entities(mesh.dimension)) {
      Shared& entry = shared[vertices_of(cell, entity)];
      const int k = simplex::entity_dimension(entity);
      const int kept = simplex::function_count(k, entry.order);
      if (entry.first == kNone) entry.first = std::exchange(space.size, space.size + kept);
      for (int i = 0; i < simplex::function_count(k, cell.order); ++i) {
        unknowns.push_back(i < kept ? entry.first + i : kNone);
      }
    }
    limits::kUnknowns.check(space.size, "or more unknowns would be needed",
                            "ask for a looser tolerance or a smaller λ");
  }
  return space;
}

Eigen::MatrixXd values_at(const mesh::Mesh& mesh, const Space& space, int cell,
                          std::span<const mesh::Barycentric> points, const Eigen::MatrixXd& coefficients) {
  const std::vector<int>& unknowns = space.unknowns[cell];
  Eigen::MatrixXd local = Eigen::MatrixXd::Zero(count(unknowns), coefficients.cols());
  for (int i = 0; i < count(unknowns); ++i) {
    if (unknowns[i] != kNone) local.row(i) = coefficients.row(unknowns[i]);
  }
  return dense::product(simplex::tabulate(mesh.dimension, mesh.cells[cell].order, points).values, local);
}

}  // namespace waveport::fem
