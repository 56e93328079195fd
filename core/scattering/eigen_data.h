#pragma once

#include <Eigen/Core>
#include <vector>

namespace waveport::scattering {

/// One transverse mode of one end.
struct Channel {
  int end = 0;           ///< From 0, in the file's order.
  int mode = 1;          ///< From 1 in each end.
  double threshold = 0;  ///< μ.
  int index = 0;         ///< Of its threshold among η₁ < η₂ < …; 0 if it is too high to be named.
  double cut = 0;        ///< L, from the reference plane to the cut.
};

/// A pole that lies exactly on a threshold and has no trace in any other: the constant at λ = 0, or any mode of an
/// empty channel. Its row of H has a factor k, which is divided out, so S has its limit there and det H no zero.
struct ThresholdState {
  int pole = 0;
  int channel = 0;  ///< One that has the threshold.
};

/// The interior Neumann-to-Dirichlet map as a sum of poles,
///
///     N(λ) = Σ_m c_m c_mᵀ / (E_m − λ),
///
/// for the domain scaled to unit size, accurate for |λ| ≤ band. Immutable, so threads may share it.
struct EigenData {
  using Traces = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  Eigen::VectorXd poles;          ///< E_m, rising.
  Traces traces;                  ///< Row m is c_m; a column for each channel.
  std::vector<Channel> channels;  ///< By end, then by mode.
  std::vector<ThresholdState> threshold_states;
  double band = 0;
};

}  // namespace waveport::scattering
