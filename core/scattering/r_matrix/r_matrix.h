#pragma once

#include "core/scattering/response.h"

namespace waveport::scattering {

class Blocks;

/// A pole that lies exactly on a threshold and has no trace in any other: the constant at λ = 0, or any mode of an
/// empty channel. Its row of H has a factor k, which is divided out, so S has its limit there and det H no zero.
struct ThresholdState {
  int pole = 0;
  int channel = 0;  ///< One that has the threshold.
};

/// The response of a self-adjoint pencil, which is Wigner's R-matrix:
///
///     N(λ) = D + Σ_m c_m c_mᵀ / (E_m − λ).
///
/// This is Levitin and Marletta's sum, in section 4.2 of the paper, with the flux taken outward from the interior.
/// The poles that it covers are the interior eigenvalues. The others, and D, stand for all the rest.
struct RMatrix final : Response {
  using Traces = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  Eigen::VectorXd poles;     ///< E_m, rising.
  Traces traces;             ///< Row m is c_m; a column for each load.
  Eigen::MatrixXd constant;  ///< D; empty if it is 0.
  std::vector<ThresholdState> threshold_states;
  std::shared_ptr<const Blocks> blocks;  ///< Null unless `split` has found them worth having.

  /// A sphere has hundreds of harmonics, which symmetry parts into small blocks. Call this once all else is set.
  void split();

  [[nodiscard]] Structure structure() const override { return {}; }
  [[nodiscard]] std::unique_ptr<Matching> match(SheetPoint point) const override;
  [[nodiscard]] std::optional<lanes::Problem> lane_problem() const override;
  [[nodiscard]] int terms() const override { return count(poles); }
  /// The sum, the factorisation, and for each derivative two products with the traces.
  [[nodiscard]] double flops(int derivatives) const override {
    return square(loads()) * ((1 + derivatives) * terms() + loads());
  }
  [[nodiscard]] std::span<const double> known_poles() const override { return {poles.data(), poles.data() + terms()}; }
  [[nodiscard]] std::vector<int> channels_of_states() const override;
};

}  // namespace waveport::scattering
