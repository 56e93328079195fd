#pragma once

#include <Eigen/Core>
#include <memory>

#include "core/document/materials/laws.h"

namespace waveport::fem {

/// A law as Σ_j g_j(x) f_j(k) with real profiles g_j, so that each gives one term of an operator.
///
/// One that varies in space is interpolated in its own values, c(x, k) = Σ_j q_j(x) c(x_j, k), with the q_j chosen so
/// that this holds at as many k_j. Gaussian elimination with complete pivoting on a table of samples picks the x_j and
/// the k_j, and ends when nothing is left. A sum of products is found exactly, however it is written.
class Separation {
 public:
  /// It must hold at `places` and `wavenumbers`, and between them. Throws InvalidInput if that takes too many terms.
  Separation(domain::Law given, const std::vector<domain::Point>& places, const std::vector<Complex>& wavenumbers);

  const domain::Law law;

  /// The f_j.
  [[nodiscard]] const std::vector<law::Formula>& factors() const { return factors_; }
  [[nodiscard]] bool is_uniform() const { return crossing_ == nullptr; }
  /// The g_j. Throws InvalidInput where the law is not finite, or is not as its samples foretold.
  [[nodiscard]] Eigen::VectorXd profiles(const domain::Point& place) const;

 private:
  struct Crossing;

  /// The q_j.
  [[nodiscard]] Eigen::VectorXcd shares(const domain::Point& place) const;

  std::vector<law::Formula> factors_;
  std::shared_ptr<const Crossing> crossing_;
};

}  // namespace waveport::fem
