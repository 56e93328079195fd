#pragma once

#include <Eigen/Core>
#include <memory>
#include <vector>

#include "core/scattering/r_matrix/r_matrix.h"

namespace waveport::scattering {

/// The matching of the interior to the ends at one point, with the poles near λ kept as unknowns a and the rest summed
/// in N, so that nothing is large at an interior eigenvalue:
///
///     ⎡ I − Nz   −Cᵀ  ⎤ ⎡w⎤   ⎡e⎤
///     ⎣  −Cz    E − λ ⎦ ⎣a⎦ = ⎣0⎦ .
///
/// It is factorised with pivoting, so it serves at every point, and is the reference for the kernels of lanes.h.
class BorderedSystem final : public Matching {
 public:
  BorderedSystem(const RMatrix& data, SheetPoint point);
  ~BorderedSystem() override;

  /// By Leibniz's rule, with the one factorisation.
  [[nodiscard]] std::vector<Eigen::MatrixXcd> series(const std::vector<int>& columns, const Path& path) const override;
  /// Here det H is Π(E_m − λ) · det(I − Nz), over the poles of the band.
  [[nodiscard]] Complex log_determinant() const override;
  [[nodiscard]] Complex log_slope(const Path& path) const override;
  [[nodiscard]] State state(int channel) const override;
  [[nodiscard]] State driven(const Eigen::VectorXcd& loads) const override;
  [[nodiscard]] State null_state() const override;

 private:
  struct Near {
    int pole;
    int threshold_channel;  ///< −1 unless it is a threshold state.
  };
  struct Factors;

  [[nodiscard]] int threshold_channel(int pole) const;
  [[nodiscard]] bool in_band(int pole) const;
  [[nodiscard]] State state_of(const Eigen::MatrixXcd& solution, const Eigen::VectorXcd& loads = {}) const;
  void sum_far_poles();
  [[nodiscard]] Eigen::MatrixXcd matrix() const;

  const RMatrix& data_;
  SheetPoint point_;
  Eigen::VectorXcd z_;
  std::vector<Near> near_;
  Eigen::VectorXcd far_;                        ///< 1/(E_m − λ), or 0 for a near pole.
  Eigen::MatrixXcd response_, response_slope_;  ///< N and N′ over the far poles.
  std::unique_ptr<Factors> factors_;
};

}  // namespace waveport::scattering
