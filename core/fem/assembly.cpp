#include "core/fem/assembly.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/dense/blas.h"
#include "core/fem/element.h"
#include "core/mesh/refine.h"

namespace waveport::fem {
namespace {

using mesh::kNone;

/// ∫ φ ν over one facet of a cut: a row for each of the cell's functions, and a column for each mode.
Eigen::MatrixXd facet_loads(Integrator& integrator, const mesh::Mesh& mesh, const mesh::Cell& cell, int side,
                            const mesh::Opening& opening, const Modes& modes, int extra_degree) {
  const double fastest = std::max(std::abs(modes.thresholds.front()), std::abs(modes.thresholds.back()));
  const double phase = std::sqrt(fastest) * longest_edge(mesh, cell);
  // One degree for each radian, in steps of four so that few tables are made.
  const int degree = cell.order + extra_degree + 4 * static_cast<int>(std::ceil(phase / 4));
  const Integrator::FacetRule rule = integrator.facet_rule(cell, side, degree);
  Eigen::MatrixXd values(count(rule.points), count(modes.thresholds));
  for (int i = 0; i < values.rows(); ++i) {
    const mesh::Vector offset = rule.points[i] - opening.at;
    values.row(i) = modes.at(offset.dot(opening.across()), offset.dot(opening.up)).head(values.cols());
  }
  return dense::inner_products(rule.weighted, values);
}

}  // namespace

Operator assemble(const mesh::Mesh& mesh, const Space& space, const domain::Domain& domain,
                  const std::vector<mesh::Opening>& openings, const std::vector<Modes>& modes,
                  const Tuning::Cells& tuning) {
  std::vector<int> first_channel{0};
  for (const Modes& end : modes) first_channel.push_back(first_channel.back() + count(end.thresholds));
  Operator op{.size = space.size, .fineness = Eigen::VectorXd::Ones(space.size)};
  std::map<int, Eigen::RowVectorXd> rows;
  Integrator integrator(mesh, domain, tuning.extra_degree);
  for (int index = 0; index < count(mesh.cells); ++index) {
    const mesh::Cell& cell = mesh.cells[index];
    const std::vector<int>& unknowns = space.unknowns[index];
    op.blocks.push_back({unknowns, integrator.parts(cell), longest_edge(mesh, cell)});
    const std::vector<int> degrees = simplex::degrees_of(mesh.dimension, cell.order);
    for (int i = 0; i < count(unknowns); ++i) {
      if (unknowns[i] != kNone)
        op.fineness[unknowns[i]] = std::min(op.fineness[unknowns[i]], (degrees[i] - 1.0) / cell.order);
    }
    for (int side = 0; side <= mesh.dimension; ++side) {
      const int end = cell.marks[side] == kNone ? kNone : mesh.boundaries[cell.marks[side]].end;
      if (end == kNone) continue;
      const Eigen::MatrixXd loads =
          facet_loads(integrator, mesh, cell, side, openings[end], modes[end], tuning.load_degree);
      for (int i = 0; i < count(unknowns); ++i) {
        if (unknowns[i] == kNone || loads.row(i).isZero(0)) continue;
        Eigen::RowVectorXd& row =
            rows.try_emplace(unknowns[i], Eigen::RowVectorXd::Zero(first_channel.back())).first->second;
        row.segment(first_channel[end], loads.cols()) += loads.row(i);
      }
    }
  }
  set_loads(op, rows, first_channel.back());
  op.least_potential = integrator.least_potential();
  return op;
}

}  // namespace waveport::fem
