#pragma once

#include <Eigen/SparseCore>
#include <memory>
#include <mutex>
#include <vector>

namespace waveport::oracle {

/// Solves with symmetric indefinite matrices of one pattern, by MUMPS's pivoted LDLᵀ: the independent route that
/// our own factorisation is tested and timed against. MUMPS is not thread-safe, so only one of these exists at a time.
class DirectSolver {
 public:
  explicit DirectSolver(const Eigen::SparseMatrix<double>& pattern);
  ~DirectSolver();
  DirectSolver(const DirectSolver&) = delete;
  DirectSolver& operator=(const DirectSolver&) = delete;

  /// Returns the number of negative eigenvalues: for K − λM, by Sylvester's law, how many E_m lie below λ.
  int factorise(const Eigen::SparseMatrix<double>& lower);
  [[nodiscard]] Eigen::MatrixXd solve(Eigen::MatrixXd columns);

 private:
  struct State;
  std::unique_lock<std::mutex> lock_;
  std::unique_ptr<State> state_;
};

}  // namespace waveport::oracle
