#pragma once

#include "core/scattering/response.h"

namespace waveport::scattering {

/// A part whose S was measured at some frequencies, with one channel for each end. Between them it is the polynomial
/// through the nearest few, so the fine and the coarse response take different numbers of those.
struct Measured final : Response {
  std::vector<double> roots;               ///< √λ at each frequency, rising.
  std::vector<Eigen::MatrixXcd> matrices;  ///< In flux normalisation, with the time factor e^{−iωt}.
  int nodes = 2;                           ///< Of that polynomial.

  [[nodiscard]] Structure structure() const override {
    return {.is_linear = false, .is_self_adjoint = false, .is_reciprocal = false, .is_dispersive = true};
  }
  [[nodiscard]] std::unique_ptr<Matching> match(SheetPoint point) const override;
  [[nodiscard]] int terms() const override { return count(roots); }
  [[nodiscard]] double flops(int derivatives) const override { return square(loads() * nodes) * (1 + derivatives); }
};

}  // namespace waveport::scattering
