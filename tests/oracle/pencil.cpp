#include "tests/oracle/pencil.h"

#include <algorithm>
#include <utility>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::oracle {
namespace {

constexpr int kNone = -1;

/// Zeros wherever two unknowns share a cell, in the lower triangle.
Eigen::SparseMatrix<double> lower_pattern(const fem::Operator& op) {
  std::vector<std::vector<int>> cells_of(op.size);
  for (int cell = 0; cell < count(op.blocks); ++cell) {
    for (const int unknown : op.blocks[cell].unknowns) {
      if (unknown != kNone) cells_of[unknown].push_back(cell);
    }
  }
  Eigen::SparseMatrix<double> pattern(op.size, op.size);
  std::vector<int> rows;
  std::vector<int> last_column(op.size, kNone);
  for (int column = 0; column < op.size; ++column) {
    // The unknowns of one entity have the same neighbours.
    if (column == 0 || cells_of[column] != cells_of[column - 1]) {
      rows.clear();
      for (const int cell : cells_of[column]) {
        for (const int row : op.blocks[cell].unknowns) {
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

void scatter(const fem::Operator::Block& block, Pencil& pencil) {
  const std::vector<int>& unknowns = block.unknowns;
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
      for (const auto& [term, scale, matrix] : block.parts) {
        if (std::max(*row, *column) >= matrix->rows()) continue;
        (term == fem::Operator::kMass ? pencil.mass : pencil.stiffness).valuePtr()[entry] +=
            scale * (*matrix)(*row, *column);
      }
    }
  }
}

}  // namespace

Pencil::Pencil(const fem::Operator& op) : stiffness(lower_pattern(op)), mass(stiffness) {
  require(op.is_linear(), "a pencil's operator is linear in λ");
  for (const fem::Operator::Block& block : op.blocks) scatter(block, *this);
  loads.setZero(op.size, op.loads.cols());
  for (int i = 0; i < count(op.loaded); ++i) loads.row(op.loaded[i]) = op.loads.row(i);
}

}  // namespace waveport::oracle
