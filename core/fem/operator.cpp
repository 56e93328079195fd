#include "core/fem/operator.h"

#include "core/common/numbers.h"

namespace waveport::fem {

void sum_parts(const Operator::Block& block, std::span<const double> weights, Eigen::MatrixXd& sum) {
  sum.setZero(count(block.unknowns), count(block.unknowns));
  for (const auto& [term, scale, matrix] : block.parts) {
    sum.topLeftCorner(matrix->rows(), matrix->cols()) += weights[term] * scale * *matrix;
  }
}

void set_loads(Operator& op, const std::map<int, Eigen::RowVectorXd>& rows, int channels) {
  op.loads.resize(count(rows), channels);
  for (const auto& [unknown, row] : rows) {
    op.loads.row(count(op.loaded)) = row;
    op.loaded.push_back(unknown);
  }
}

void find_scales(Operator& op, double band) {
  op.scales.setZero(op.size);
  for (const Operator::Block& block : op.blocks) {
    for (const auto& [term, scale, matrix] : block.parts) {
      const double weight = scale * op.factors[term](band);
      for (int i = 0; i < matrix->rows(); ++i) {
        if (block.unknowns[i] >= 0) op.scales[block.unknowns[i]] += std::abs(weight * (*matrix)(i, i));
      }
    }
  }
  op.scales = op.scales.cwiseSqrt();
}

}  // namespace waveport::fem
