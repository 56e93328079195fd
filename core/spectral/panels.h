#pragma once

#include <Eigen/SparseCore>
#include <span>
#include <vector>

namespace waveport::spectral {

/// Consecutive columns of a lower triangle that have the same rows below their diagonal block.
struct Panel {
  int first, width, height;
  const int* rows;       ///< `height` of them, the panel's own columns first.
  const double* values;  ///< Column-major, height × width. Above the diagonal they are not read.
};

/// Vectors side by side: one, or kBatch, which then cost little more than one.
using Batch = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
inline constexpr int kBatch = 8;

// High-order elements make many panels of a few columns. On those, CHOLMOD's solve spends its time entering the
// BLAS and a compressed product spends it on indices.

void solve_lower(std::span<const Panel> factor, Batch& x);  ///< x ← L⁻¹x.
void solve_upper(std::span<const Panel> factor, Batch& x);  ///< x ← L⁻ᵀx.

/// A symmetric matrix as panels, with its unknowns renumbered.
class SymmetricPanels {
 public:
  /// Unknown i of `lower` becomes `places[i]`.
  SymmetricPanels(const Eigen::SparseMatrix<double>& lower, const std::vector<int>& places);
  SymmetricPanels(const SymmetricPanels&) = delete;
  SymmetricPanels& operator=(const SymmetricPanels&) = delete;

  void multiply(const Batch& x, Batch& product) const;

 private:
  std::vector<int> rows_;
  std::vector<double> values_;
  std::vector<Panel> panels_;
};

}  // namespace waveport::spectral
