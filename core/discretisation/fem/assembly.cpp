#include "core/discretisation/fem/assembly.h"

#include <algorithm>
#include <deque>

#include "core/common/dense/blas.h"
#include "core/common/numbers.h"
#include "core/common/parallel.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::fem {

using mesh::kNone;

namespace {

/// A function that both sides share, at the sheet's rim, has no jump, and is left out.
std::vector<int> unknowns_of(const SheetForm& sheet, const Space& space) {
  std::vector<int> unknowns;
  for (int half = 0; half < 2; ++half) {
    const std::vector<int>& theirs = space.unknowns[sheet.cells[1 - half]];
    for (const int function : sheet.functions[half]) {
      const int unknown = space.unknowns[sheet.cells[half]][function];
      unknowns.push_back(std::ranges::contains(theirs, unknown) ? kNone : unknown);
    }
  }
  return unknowns;
}

}  // namespace

WeakForm::WeakForm(const mesh::Mesh& mesh, const domain::Domain& domain, const std::vector<Modes>& modes,
                   const Tuning::Cells& tuning, int threads, const std::vector<Complex>& wavenumbers)
    : mesh_(mesh), cells_(mesh.cells.size()) {
  const LawTerms laws(mesh, domain, wavenumbers);
  laws_ = laws.terms();
  for (const Modes& end : modes) gains_.push_back(end.gain());
  const auto beyond = domain.linings.empty() ? std::vector<std::array<int, 4>>{} : neighbours(mesh);
  std::deque<Integrator> integrators;
  for (int thread = 0; thread < threads; ++thread) integrators.emplace_back(mesh, domain, laws, tuning.extra_degree);
  in_parallel(count(cells_), threads,
              [&](int cell, int thread) { cells_[cell] = integrators[thread].form(mesh.cells[cell]); });
  for (const Integrator& integrator : integrators)
    least_potential_ = std::min(least_potential_, integrator.least_potential());
  for (int index = 0; index < count(mesh.cells); ++index) {
    const mesh::Cell& cell = mesh.cells[index];
    for (int side = 0; side <= mesh.dimension; ++side) {
      if (cell.marks[side] != kNone && mesh.boundaries[cell.marks[side]].wall.is_sheet && beyond[index][side] > index)
        sheets_.push_back(integrators[0].sheet_form(index, side, beyond[index][side]));
      const mesh::Boundary boundary = cell.marks[side] == kNone ? mesh::Boundary{} : mesh.boundaries[cell.marks[side]];
      if (boundary.sources != 0 && !boundary.wall.dirichlet)
        moving_facets_.push_back(
            {index, boundary.sources, integrators[0].facet_rule(cell, side, cell.order + tuning.load_degree)});
      const int end = boundary.end;
      if (end == kNone) continue;
      const double fastest = std::max(std::abs(modes[end].thresholds.front()), std::abs(modes[end].thresholds.back()));
      const double phase = std::sqrt(fastest) * longest_edge(mesh, cell);
      // One degree for each radian, in steps of four so that few tables are made.
      const int degree = cell.order + tuning.load_degree + 4 * static_cast<int>(std::ceil(phase / 4));
      cut_facets_.push_back({index, end, integrators[0].facet_rule(cell, side, degree)});
    }
  }
}

Operator WeakForm::on(const Space& space, const std::vector<Eigen::MatrixXd>& shapes, int loads, int turns) const {
  Operator op{.size = space.size,
              .laws = laws_,
              .least_potential = least_potential_,
              .fineness = Eigen::VectorXd::Ones(space.size)};
  for (int index = 0; index < count(cells_); ++index) {
    const mesh::Cell& cell = mesh_.cells[index];
    const std::vector<int>& unknowns = space.unknowns[index];
    op.blocks.push_back({unknowns, cells_[index].parts, longest_edge(mesh_, cell)});
    for (const Operator::Part& part : cells_[index].turning) {
      if (turns > 0) op.blocks.back().parts.push_back({part.term, square(turns), part.matrix});
    }
    const std::vector<int> degrees = degrees_of(mesh_, cell);
    for (int i = 0; i < count(unknowns); ++i) {
      if (unknowns[i] != kNone)
        op.fineness[unknowns[i]] = std::min(op.fineness[unknowns[i]], (degrees[i] - 1.0) / cell.order);
    }
  }
  for (const SheetForm& sheet : sheets_) op.blocks.push_back({unknowns_of(sheet, space), sheet.parts});
  std::map<int, Eigen::RowVectorXd> rows;
  for (int index = 0; loads > 0 && index < count(cut_facets_); ++index) {
    const Integrator::FacetRule& rule = cut_facets_[index].rule;
    const std::vector<int>& unknowns = space.unknowns[cut_facets_[index].cell];
    const Eigen::MatrixXd integrals =
        gains_[cut_facets_[index].end] * dense::inner_products(rule.values, rule.weights.asDiagonal() * shapes[index]);
    for (int i = 0; i < count(unknowns); ++i) {
      if (unknowns[i] == kNone || integrals.row(i).isZero(0)) continue;
      rows.try_emplace(unknowns[i], Eigen::RowVectorXd::Zero(loads)).first->second += integrals.row(i);
    }
  }
  set_loads(op, rows, loads);
  return op;
}

int channels_before(const std::vector<Modes>& modes, int end) {
  int channels = 0;
  for (int other = 0; other < end; ++other) channels += count(modes[other].thresholds);
  return channels;
}

Eigen::MatrixXd channel_values(const std::vector<mesh::Opening>& openings, const std::vector<Modes>& modes, int end,
                               const std::vector<mesh::Vector>& points) {
  const mesh::Opening& opening = openings[end];
  const int first = channels_before(modes, end);
  const int own = count(modes[end].thresholds);
  Eigen::MatrixXd values = Eigen::MatrixXd::Zero(count(points), channels_before(modes, count(modes)));
  for (int i = 0; i < count(points); ++i) {
    const mesh::Vector offset = points[i] - opening.at;
    values.row(i).segment(first, own) =
        opening.is_space
            ? modes[end].on_sphere(points[i])
            : Eigen::VectorXd(modes[end].at(offset.dot(opening.across()), offset.dot(opening.up)).head(own));
  }
  return values;
}

}  // namespace waveport::fem
