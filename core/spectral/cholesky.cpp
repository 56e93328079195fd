#include "core/spectral/cholesky.h"

#include <fmt/core.h>

#include <Eigen/CholmodSupport>

#include "core/common/errors.h"

namespace waveport::spectral {

struct Cholesky::State {
  cholmod_common common{};
  cholmod_factor* factor = nullptr;
  State() { cholmod_start(&common); }
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State() {
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE) throw std::bad_alloc();
    if (common.status < 0) throw SolveFailed(fmt::format("CHOLMOD failed with status {}", common.status));
  }
};

Cholesky::Cholesky(const Eigen::SparseMatrix<double>& pattern, bool solid) : state_(std::make_unique<State>()) {
  cholmod_common& common = state_->common;
  common.print = 0;
  common.supernodal = CHOLMOD_SUPERNODAL;
  common.quick_return_if_not_posdef = 1;
  // Panels are large enough as they are, and padding them with zeros would slow every solve.
  common.nrelax[1] = common.nrelax[2] = common.nrelax[0];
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
  for (int place = 0; place < std::ssize(places); ++place)
    places[static_cast<int*>(state_->factor->Perm)[place]] = place;
  return places;
}

bool Cholesky::factorise(const Eigen::SparseMatrix<double>& lower) {
  cholmod_sparse view = Eigen::viewAsCholmod(lower.selfadjointView<Eigen::Lower>());
  cholmod_factorize(&view, state_->factor, &state_->common);  // It returns true for an indefinite matrix too.
  state_->check();
  return state_->common.status != CHOLMOD_NOT_POSDEF;
}

std::vector<Panel> Cholesky::factor() const {
  const cholmod_factor& factor = *state_->factor;
  const auto* columns = static_cast<const int*>(factor.super);
  const auto* row_starts = static_cast<const int*>(factor.pi);
  std::vector<Panel> panels;
  for (std::size_t s = 0; s < factor.nsuper; ++s) {
    panels.push_back({columns[s], columns[s + 1] - columns[s], row_starts[s + 1] - row_starts[s],
                      static_cast<const int*>(factor.s) + row_starts[s],
                      static_cast<const double*>(factor.x) + static_cast<const int*>(factor.px)[s]});
  }
  return panels;
}

}  // namespace waveport::spectral
