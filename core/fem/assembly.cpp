#include "core/fem/assembly.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/fem/blas.h"
#include "core/fem/element.h"
#include "core/mesh/refine.h"

namespace waveport::fem {
namespace {

using mesh::kNone;

/// Zeros wherever two unknowns share a cell, in the lower triangle.
Eigen::SparseMatrix<double> lower_pattern(const Space& space) {
  std::vector<std::vector<int>> cells_of(space.size);
  for (int cell = 0; cell < count(space.unknowns); ++cell) {
    for (const int unknown : space.unknowns[cell]) {
      if (unknown != kNone) cells_of[unknown].push_back(cell);
    }
  }
  Eigen::SparseMatrix<double> pattern(space.size, space.size);
  std::vector<int> rows;
  std::vector<int> last_column(space.size, kNone);
  for (int column = 0; column < space.size; ++column) {
    // The unknowns of one entity have the same neighbours.
    if (column == 0 || cells_of[column] != cells_of[column - 1]) {
      rows.clear();
      for (const int cell : cells_of[column]) {
        for (const int row : space.unknowns[cell]) {
          if (row >= column && std::exchange(last_column[row], column) != column) rows.push_back(row);
        }
      }
      std::ranges::sort(rows);
    }
    pattern.startVec(column);
    for (const int row : rows) {
      if (row >= column) pattern.insertBack(row, column) = 0;
    }
  }
  pattern.finalize();
  return pattern;
}

void scatter(const Integrator::Matrices& local, const std::vector<int>& unknowns, Pencil& pencil) {
  std::vector<int> rising;
  for (int i = 0; i < count(unknowns); ++i) {
    if (unknowns[i] != kNone) rising.push_back(i);
  }
  std::ranges::sort(rising, {}, [&](int i) { return unknowns[i]; });
  const int* rows = pencil.mass.innerIndexPtr();
  for (auto column = rising.begin(); column != rising.end(); ++column) {
    int entry = pencil.mass.outerIndexPtr()[unknowns[*column]];
    for (auto row = column; row != rising.end(); ++row) {
      while (rows[entry] != unknowns[*row]) ++entry;
      pencil.stiffness.valuePtr()[entry] += local.stiffness(*row, *column);
      pencil.mass.valuePtr()[entry] += local.mass(*row, *column);
    }
  }
}

/// ∫ φ ν over one facet of a cut: a row for each of the cell's functions, and a column for each mode.
Eigen::MatrixXd facet_loads(Integrator& integrator, const mesh::Mesh& mesh, const mesh::Cell& cell, int side,
                            const mesh::Opening& opening, const Modes& modes) {
  const double fastest = std::max(std::abs(modes.thresholds.front()), std::abs(modes.thresholds.back()));
  const double phase = std::sqrt(fastest) * longest_edge(mesh, cell);
  const int degree = cell.order + (mesh.dimension == 2 ? 16 : 6) + 4 * static_cast<int>(std::ceil(phase / 4));
  const Integrator::FacetRule rule = integrator.facet_rule(cell, side, degree);
  Eigen::MatrixXd values(count(rule.points), count(modes.thresholds));
  for (int i = 0; i < values.rows(); ++i) {
    const mesh::Vector offset = rule.points[i] - opening.at;
    values.row(i) = modes.at(offset.dot(opening.across()), offset.dot(opening.up)).head(values.cols());
  }
  return inner_products(rule.weighted, values);
}

}  // namespace

Pencil assemble(const mesh::Mesh& mesh, const Space& space, const domain::Domain& domain,
                const std::vector<mesh::Opening>& openings, const std::vector<Modes>& modes) {
  std::vector<int> first_channel{0};
  for (const Modes& end : modes) first_channel.push_back(first_channel.back() + count(end.thresholds));
  Pencil pencil;
  pencil.stiffness = pencil.mass = lower_pattern(space);
  pencil.loads.setZero(space.size, first_channel.back());
  Integrator integrator(mesh, domain);
  for (int index = 0; index < count(mesh.cells); ++index) {
    const mesh::Cell& cell = mesh.cells[index];
    const std::vector<int>& unknowns = space.unknowns[index];
    scatter(integrator.matrices(cell), unknowns, pencil);
    for (int side = 0; side <= mesh.dimension; ++side) {
      const int end = cell.marks[side] == kNone ? kNone : mesh.boundaries[cell.marks[side]].end;
      if (end == kNone) continue;
      const Eigen::MatrixXd loads = facet_loads(integrator, mesh, cell, side, openings[end], modes[end]);
      for (int i = 0; i < count(unknowns); ++i) {
        if (unknowns[i] != kNone)
          pencil.loads.row(unknowns[i]).segment(first_channel[end], loads.cols()) += loads.row(i);
      }
    }
  }
  pencil.least_potential = integrator.least_potential();
  return pencil;
}

}  // namespace waveport::fem
