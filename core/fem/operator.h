#pragma once

#include <Eigen/Core>
#include <functional>
#include <memory>
#include <vector>

namespace waveport::fem {

/// The finite-element problem A(λ) = Σ_t f_t(λ) A_t, with the loads B of the cuts, so that N(λ) = Bᵀ A(λ)⁻¹ B.
///
/// The A_t are real and symmetric. They are never assembled: each is a sum of small dense matrices, and cells that
/// are straight and uniform share theirs.
struct Operator {
  /// Every operator starts with these two terms, K with f = 1 and M with f = −λ.
  enum Term { kStiffness, kMass };

  /// `scale` times `matrix` is a part of one term.
  struct Part {
    int term;
    double scale;
    std::shared_ptr<const Eigen::MatrixXd> matrix;
  };

  /// What one cell adds.
  struct Block {
    std::vector<int> unknowns;  ///< Of each row of the parts; negative for a row that is left out.
    std::vector<Part> parts;
  };

  int size = 0;
  std::vector<Block> blocks;
  std::vector<std::function<double(double)>> factors{[](double) { return 1.0; }, [](double lambda) { return -lambda; }};

  std::vector<int> loaded;  ///< The unknowns whose rows of B are not zero.
  Eigen::MatrixXd loads;    ///< Those rows: ∫ φ ν_j, with a column for each channel.

  /// A guess at where the spectrum starts, from the potentials; at most 0.
  double least_potential = 0;

  /// Whether it is just K − λM.
  [[nodiscard]] bool is_linear() const { return factors.size() == 2; }
};

}  // namespace waveport::fem
