#include "core/spectral/cholesky.h"

#include <fmt/core.h>

#include <Eigen/CholmodSupport>

#include "core/common/errors.h"

namespace waveport::spectral {

struct Cholesky::State {
  cholmod_common common{};
  cholmod_factor* factor = nullptr;
  cholmod_dense* solution = nullptr;
  cholmod_dense* work = nullptr;
  cholmod_dense* more_work = nullptr;

  State() { cholmod_start(&common); }
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() {
    for (cholmod_dense* dense : {solution, work, more_work}) cholmod_free_dense(&dense, &common);
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE) throw std::bad_alloc();
    if (common.status < 0) throw SolveFailed(fmt::format("CHOLMOD failed with status {}", common.status));
  }

  void solve(int system, Eigen::Ref<Eigen::MatrixXd>& columns) {
    if (columns.cols() == 0) return;
    cholmod_dense view = Eigen::viewAsCholmod(columns);
    cholmod_solve2(system, factor, &view, nullptr, &solution, nullptr, &work, &more_work, &common);
    check();
    columns = Eigen::Map<Eigen::MatrixXd>(static_cast<double*>(solution->x), columns.rows(), columns.cols());
  }
};

Cholesky::Cholesky(const Eigen::SparseMatrix<double>& pattern, bool solid) : state_(std::make_unique<State>()) {
  cholmod_common& common = state_->common;
  common.print = 0;
  common.supernodal = CHOLMOD_SUPERNODAL;
  common.quick_return_if_not_posdef = 1;
  common.nmethods = 1;
  common.method[0].ordering = solid ? CHOLMOD_METIS : CHOLMOD_AMD;
  cholmod_sparse view = Eigen::viewAsCholmod(pattern.selfadjointView<Eigen::Lower>());
  state_->factor = cholmod_analyze(&view, &common);
  state_->check();
}

Cholesky::~Cholesky() = default;

double Cholesky::factor_bytes() const { return static_cast<double>(sizeof(double) * state_->factor->xsize); }

std::vector<int> Cholesky::places() const {
  std::vector<int> places(state_->factor->n);
  for (int place = 0; place < std::ssize(places); ++place) places[static_cast<int*>(state_->factor->Perm)[place]] = place;
  return places;
}

bool Cholesky::factorise(const Eigen::SparseMatrix<double>& lower) {
  cholmod_sparse view = Eigen::viewAsCholmod(lower.selfadjointView<Eigen::Lower>());
  cholmod_factorize(&view, state_->factor, &state_->common);  // It returns true for an indefinite matrix too.
  state_->check();
  return state_->common.status != CHOLMOD_NOT_POSDEF;
}

void Cholesky::solve_lower(Eigen::Ref<Eigen::MatrixXd> columns) const { state_->solve(CHOLMOD_L, columns); }
void Cholesky::solve_upper(Eigen::Ref<Eigen::MatrixXd> columns) const { state_->solve(CHOLMOD_Lt, columns); }

}  // namespace waveport::spectral
