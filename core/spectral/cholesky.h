#pragma once

#include <Eigen/SparseCore>
#include <memory>
#include <vector>

#include "core/spectral/panels.h"

namespace waveport::spectral {

/// P A Pᵀ = L Lᵀ for a sparse positive definite A, by CHOLMOD's supernodal method.
class Cholesky {
 public:
  /// Orders the unknowns of this lower triangle: by minimum degree, or by nested dissection if `solid`.
  Cholesky(const Eigen::SparseMatrix<double>& pattern, bool solid);
  ~Cholesky();
  Cholesky(const Cholesky&) = delete;
  Cholesky& operator=(const Cholesky&) = delete;

  /// Known before any factorisation.
  [[nodiscard]] double factor_bytes() const;
  /// The place of each unknown in the order of elimination.
  [[nodiscard]] std::vector<int> places() const;

  /// False if the matrix is not positive definite.
  [[nodiscard]] bool factorise(const Eigen::SparseMatrix<double>& lower);

  /// L, which stays CHOLMOD's.
  [[nodiscard]] std::vector<Panel> factor() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace waveport::spectral
