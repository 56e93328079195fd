#pragma once

#include "core/scattering/response.h"

namespace waveport::scattering {

/// A pole that lies exactly on a threshold and has no trace in any other: the constant at λ = 0, or any mode of an
/// empty channel. Its row of H has a factor k, which is divided out, so S has its limit there and det H no zero.
struct ThresholdState {
  int pole = 0;
  int channel = 0;  ///< One that has the threshold.
};

/// The response of a lossless domain:
///
///     N(λ) = D + Σ_m c_m c_mᵀ / (E_m − λ).
///
/// This is Levitin and Marletta's sum, in section 4.2 of the paper, with the flux taken outward from the interior.
/// The poles that it covers are the interior eigenvalues. The others, and D, stand for all the rest.
struct RMatrix final : Response {
  using Traces = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  Eigen::VectorXd poles;     ///< E_m, rising.
  Traces traces;             ///< Row m is c_m; a column for each channel.
  Eigen::MatrixXd constant;  ///< D; empty if it is 0.
  std::vector<ThresholdState> threshold_states;

  [[nodiscard]] std::unique_ptr<Matching> match(SheetPoint point) const override;
  [[nodiscard]] int terms() const override { return count(poles); }
  [[nodiscard]] const RMatrix* pole_sum() const override { return this; }
};

}  // namespace waveport::scattering
