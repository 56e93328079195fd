#pragma once

#include <span>
#include <vector>

#include "core/scattering/ends/sheet.h"
#include "core/scattering/r_matrix/kernels.h"
#include "core/scattering/response.h"

namespace waveport::scattering {

/// An incoming wave in channel j is e^{−ik_j x} ν_j + Σ_l S[l][j] e^{ik_l x} ν_l, with x the distance outward from
/// the end's reference plane. That is kAmplitude, the paper's S in its section 3. kFlux is √k_l S[l][j] / √k_j, which
/// is unitary on the open channels if the operator is self-adjoint, and symmetric if it is reciprocal.
enum class Normalization { kFlux, kAmplitude };

/// The Taylor coefficients of one block of S on one sheet, from one discretisation. Each thread needs its own.
class SMatrixSeries {
 public:
  /// `block` lists channels of `data`. With no `kernel`, or no data for one, every point goes through `match`.
  SMatrixSeries(const Response& data, const ThresholdSet& sheet, std::vector<int> block, int order,
                Normalization normalization, const lanes::Kernel* kernel = &best_kernel());

  /// From now on it gives only the column at this place of the block, and asks the data for no other.
  void keep_column(int place);

  /// Numbers for each point: [order + 1][row][column].
  [[nodiscard]] std::size_t stride() const { return (order_ + 1) * block_.size() * incoming_.size(); }

  /// In powers of λ − λ₀, except that at a threshold the coefficient of first order is in k, and there are no more.
  /// If there is room for `losses`, it is given those of Matching as [point][column][part].
  void evaluate(std::span<const Complex> lambdas, std::span<Complex> coefficients, std::span<double> losses = {});

 private:
  [[nodiscard]] Path path_from(const SheetPoint& point) const;
  /// Fills one lane of a problem's `inverses`.
  void put_inverses(Complex lambda, double* lane, std::size_t width) const;
  void solve_carefully(Complex lambda, std::span<Complex> w, std::span<double> losses) const;
  /// Turns w into S at the reference planes, normalised.
  void finish(Complex lambda, std::span<Complex> series);
  void prepare_factors(Complex lambda);

  /// The series that each channel of the block has at a point: those of its termination, and then two of them again
  /// with the normalisation's factor.
  enum Factor { kOutgoing, kIncoming, kDirect, kScaledOutgoing, kScaledIncoming, kFactors };
  [[nodiscard]] std::span<Complex> factor(std::size_t channel, Factor which) {
    return std::span(factors_).subspan((channel * kFactors + which) * (order_ + 1), order_ + 1);
  }

  const Response& data_;
  const ThresholdSet& sheet_;
  std::vector<int> block_;
  std::vector<int> incoming_ = block_;  ///< The channels of the columns that are given.
  std::size_t first_column_ = 0;        ///< The place of the first of them in the block.
  std::size_t order_;
  Normalization normalization_;
  bool is_symmetric_;
  const lanes::Kernel* kernel_;
  std::optional<lanes::Problem> problem_;

  std::vector<int> columns_;
  std::vector<double> thresholds_, signs_;

  std::vector<Complex> roots_;  ///< √k for each channel of the block, at the current point.
  std::vector<Complex> factors_, scratch_;
};

}  // namespace waveport::scattering
