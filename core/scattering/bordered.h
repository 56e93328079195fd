#pragma once

#include <Eigen/Core>
#include <memory>
#include <vector>

#include "core/scattering/sheet.h"

namespace waveport::scattering {

/// How λ and the wavenumbers move with some variable t, as Taylor coefficients. λ is linear in t.
struct Path {
  Complex lambda_slope;
  Eigen::MatrixXcd k;  ///< A row for each channel; column r is the coefficient of t^r.
};

/// The matching of the interior to the ends at one point, with the poles near λ kept as unknowns a and the rest summed
/// in N, so that nothing is large at an interior eigenvalue:
///
///     ⎡ I − iNκ   −Cᵀ  ⎤ ⎡w⎤   ⎡e⎤
///     ⎣  −iCκ    E − λ ⎦ ⎣a⎦ = ⎣0⎦ ,     S at the cuts = I − 2w.
///
/// It is factorised with pivoting, so it serves at every point, and is the reference for the kernels of lanes.h.
class BorderedSystem {
 public:
  BorderedSystem(const EigenData& data, SheetPoint point);
  ~BorderedSystem();

  /// The Taylor coefficients of w along `path`, for incoming waves in `columns`, by Leibniz's rule.
  [[nodiscard]] std::vector<Eigen::MatrixXcd> series(const std::vector<int>& columns, const Path& path) const;

  /// The logarithm of Π(E_m − λ) · det(I − iNκ) over the poles of the band, with a factor k taken out for each
  /// threshold state. That function has no poles, and its zeros are the resonances.
  [[nodiscard]] Complex log_determinant() const;
  /// Its derivative along a path.
  [[nodiscard]] Complex log_slope(Complex lambda_slope, const Eigen::VectorXcd& k_slope) const;

  struct State {
    Eigen::VectorXcd traces;      ///< w, in every channel.
    Eigen::VectorXcd amplitudes;  ///< Of every pole; their norm is the field's within the cuts.
  };

  /// The solution for the unit right side of one channel.
  [[nodiscard]] State state(int channel) const;

  /// At a zero of the determinant, the solution with no incoming wave. Its amplitudes have unit norm.
  [[nodiscard]] State null_state() const;

 private:
  struct Near {
    int pole;
    int threshold_channel;  ///< −1 unless it is a threshold state.
  };
  struct Factors;

  [[nodiscard]] int threshold_channel(int pole) const;
  [[nodiscard]] bool in_band(int pole) const;
  [[nodiscard]] State state_of(const Eigen::MatrixXcd& solution) const;
  void sum_far_poles();
  [[nodiscard]] Eigen::MatrixXcd matrix() const;

  const EigenData& data_;
  SheetPoint point_;
  std::vector<Near> near_;
  Eigen::VectorXcd far_;                        ///< 1/(E_m − λ), or 0 for a near pole.
  Eigen::MatrixXcd response_, response_slope_;  ///< N and N′ over the far poles.
  std::unique_ptr<Factors> factors_;
};

}  // namespace waveport::scattering
