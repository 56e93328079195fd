#include "tests/oracle/direct.h"

#include <dmumps_c.h>
#include <fmt/format.h>

#include <utility>

#include "core/common/errors.h"

namespace waveport::oracle {
namespace {

enum Job { kStart = -1, kFinish = -2, kAnalyse = 1, kFactorise = 2, kSolve = 3 };

std::mutex& mumps_mutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace

struct DirectSolver::State {
  DMUMPS_STRUC_C mumps{};
  std::vector<int> rows, columns;  ///< From 1.
  bool analysed = false;

  State() {
    mumps.sym = 2;
    mumps.par = 1;
    mumps.comm_fortran = -987654;  // MUMPS's word for "the whole world", which here is one process.
    run(kStart);
  }
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() { run(kFinish); }

  /// Numbered from 1, as in the manual.
  int& control(int number) { return mumps.icntl[number - 1]; }

  int run(Job job) {
    mumps.job = job;
    dmumps_c(&mumps);
    return mumps.infog[0];
  }

  static void check(int status) {
    if (status == -5 || status == -7 || status == -13) throw std::bad_alloc();
    if (status < 0) throw SolveFailed(fmt::format("MUMPS failed with status {}", status));
  }
};

DirectSolver::DirectSolver(const Eigen::SparseMatrix<double>& pattern)
    : lock_(mumps_mutex()), state_(std::make_unique<State>()) {
  State& state = *state_;
  state.rows.reserve(pattern.nonZeros());
  state.columns.reserve(pattern.nonZeros());
  for (int column = 0; column < pattern.cols(); ++column) {
    for (Eigen::SparseMatrix<double>::InnerIterator entry(pattern, column); entry; ++entry) {
      state.rows.push_back(entry.index() + 1);
      state.columns.push_back(column + 1);
    }
  }

  for (const int stream : {1, 2, 3, 4}) state.control(stream) = 0;
  state.control(6) = 0;  // No matching.
  state.control(7) = 0;  // Minimum degree.
  state.control(8) = 1;  // Scale by the diagonal, which hierarchical functions make very uneven.
  state.control(12) = 1;
  state.control(13) = 1;  // Keeps the count of negative pivots exact.
  state.mumps.n = static_cast<int>(pattern.cols());
  state.mumps.nnz = pattern.nonZeros();
  state.mumps.irn = state.rows.data();
  state.mumps.jcn = state.columns.data();
}

DirectSolver::~DirectSolver() = default;

int DirectSolver::factorise(const Eigen::SparseMatrix<double>& lower) {
  State& state = *state_;
  state.mumps.a = const_cast<double*>(lower.valuePtr());  // MUMPS only reads it.
  if (!std::exchange(state.analysed, true)) State::check(state.run(kAnalyse));
  int status = state.run(kFactorise);
  // Delayed pivots overflowed the workspace.
  for (int retry = 0; (status == -8 || status == -9) && retry < 6; ++retry) {
    state.control(14) *= 3;
    status = state.run(kFactorise);
  }
  State::check(status);
  return state.mumps.infog[11];
}

Eigen::MatrixXd DirectSolver::solve(Eigen::MatrixXd columns) {
  if (columns.cols() == 0) return columns;
  DMUMPS_STRUC_C& mumps = state_->mumps;
  mumps.rhs = columns.data();
  mumps.nrhs = static_cast<int>(columns.cols());
  mumps.lrhs = mumps.n;
  State::check(state_->run(kSolve));
  return columns;
}

}  // namespace waveport::oracle
