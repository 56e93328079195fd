#include "core/discretisation/fem/operator.h"

#include <algorithm>

#include "core/common/cloned.h"
#include "core/common/numbers.h"

namespace waveport::fem {

namespace {

/// Column by column, so that each is summed while it is in the nearest cache.
WAVEPORT_CLONED void add_parts(const Operator::Block& block, const double* weights, double* sum) {
  const Eigen::Index size = count(block.unknowns);
  for (Eigen::Index j = 0; j < size; ++j) {
    double* __restrict column = sum + j * size;
    std::fill_n(column, size, 0.0);
    for (const auto& [term, scale, matrix] : block.parts) {
      const Eigen::Index rows = j < matrix->cols() && weights[term] != 0 ? matrix->rows() : 0;
      const double* __restrict own = matrix->data() + j * rows;
      const double factor = weights[term] * scale;
#pragma omp simd
      for (Eigen::Index i = 0; i < rows; ++i) column[i] += factor * own[i];
    }
  }
}

}  // namespace

void sum_parts(const Operator::Block& block, std::span<const double> weights, Eigen::MatrixXd& sum) {
  sum.resize(count(block.unknowns), count(block.unknowns));
  add_parts(block, weights.data(), sum.data());
}

void sort_rows(const Operator::Block& block, const std::vector<int>& place_of, std::vector<int>& rows,
               std::vector<int>& places) {
  rows.clear();
  for (int i = 0; i < count(block.unknowns); ++i) {
    if (block.unknowns[i] >= 0) rows.push_back(i);
  }
  std::ranges::sort(rows, {}, [&](int row) { return place_of[block.unknowns[row]]; });
  places.clear();
  for (const int row : rows) places.push_back(place_of[block.unknowns[row]]);
}

void set_loads(Operator& op, const std::map<int, Eigen::RowVectorXd>& rows, int channels) {
  op.loads.resize(count(rows), channels);
  for (const auto& [unknown, row] : rows) {
    op.loads.row(count(op.loaded)) = row;
    op.loaded.push_back(unknown);
  }
}

std::vector<double> Operator::real_factors(double lambda) const {
  std::vector<double> factors{1, -lambda};
  for (const LawTerm& law : laws) factors.push_back(law.twin_stiffness - lambda * law.twin_mass);
  return factors;
}

Eigen::VectorXd diagonal_scales(const Operator& op, std::span<const double> weights) {
  Eigen::VectorXd sums = Eigen::VectorXd::Zero(op.size);
  for (const Operator::Block& block : op.blocks) {
    for (const auto& [term, scale, matrix] : block.parts) {
      for (int i = 0; i < matrix->rows(); ++i) {
        if (block.unknowns[i] >= 0) sums[block.unknowns[i]] += std::abs(scale * weights[term] * (*matrix)(i, i));
      }
    }
  }
  return sums.cwiseSqrt();
}

void find_scales(Operator& op, double band) { op.scales = diagonal_scales(op, op.real_factors(band)); }

Operator lossless_pencil(Operator op) {
  for (Operator::Block& block : op.blocks) {
    for (Operator::Part& part : block.parts) {
      if (part.term < Operator::kFirstLaw) continue;
      const LawTerm& law = op.laws[part.term - Operator::kFirstLaw];
      part.term = law.twin_mass != 0 ? Operator::kMass : Operator::kStiffness;
      part.scale *= law.twin_mass != 0 ? law.twin_mass : law.twin_stiffness;
    }
  }
  op.laws.clear();
  return op;
}

}  // namespace waveport::fem
