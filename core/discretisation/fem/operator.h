#pragma once

#include <Eigen/Core>

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "core/document/materials/laws.h"

namespace waveport::fem {

/// A term of an operator that comes from a law.
struct LawTerm {
  law::Formula factor;  ///< f_t, in the unit frame.
  domain::Law::Role role;
  int part;          ///< −1 if f_t is 0, and it serves only the lossless twin.
  bool is_definite;  ///< Whether A_t has no negative eigenvalue.
  /// Its shares of K and of M in the twin: a pencil whose waves are about as short.
  double twin_stiffness = 0, twin_mass = 0;

  /// Whether it holds gradients, and so sets the energy of fine detail.
  [[nodiscard]] bool is_leading() const {
    return role == domain::Law::Role::kStiffness || role == domain::Law::Role::kTangential;
  }
};

/// The finite-element problem A(λ) = Σ_t f_t(λ) A_t, with the loads B of the cuts, so that N(λ) = Bᵀ A(λ)⁻¹ B.
///
/// The A_t are real and symmetric. They are never assembled: each is a sum of small dense matrices, and cells that
/// are straight and uniform share theirs.
struct Operator {
  /// Every operator starts with these two terms, K with f = 1 and M with f = −λ.
  enum Term { kStiffness, kMass, kFirstLaw };

  /// `scale` times `matrix` is a part of one term. It may cover only the first rows of its block.
  struct Part {
    int term;
    double scale;
    std::shared_ptr<const Eigen::MatrixXd> matrix;
  };

  /// What one cell adds.
  struct Block {
    std::vector<int> unknowns;  ///< Of each row of the parts; negative for a row that is left out.
    std::vector<Part> parts;
    double length = 1;  ///< Of the cell, by which a long guide is cut into pieces.
  };

  int size = 0;
  std::vector<Block> blocks;
  std::vector<LawTerm> laws;  ///< The terms from kFirstLaw on.

  std::vector<int> loaded;  ///< The unknowns whose rows of B are not zero.
  Eigen::MatrixXd loads;    ///< Those rows: ∫ φ ν_j, with a column for each channel.
  Eigen::MatrixXd offset;   ///< A constant part of N, which joined pieces have; otherwise empty.

  /// A guess at where the spectrum starts, from the potentials; at most 0.
  double least_potential = 0;

  /// For each unknown, the square root of the size of its diagonal entry. Hierarchical functions make those very
  /// uneven.
  Eigen::VectorXd scales;
  /// For each unknown, its degree less one over its cell's order. Solutions have ever less of those near 1.
  Eigen::VectorXd fineness;

  /// Whether it is just K − λM.
  [[nodiscard]] bool is_linear() const { return laws.empty(); }
  /// Each f_t of K − λM, or of the twin.
  [[nodiscard]] std::vector<double> real_factors(double lambda) const;
};

/// Σ_t weights[t] A_t on one block.
void sum_parts(const Operator::Block& block, std::span<const double> weights, Eigen::MatrixXd& sum);

/// The rows of a block that are not left out, and their unknowns' places, by rising place.
void sort_rows(const Operator::Block& block, const std::vector<int>& place_of, std::vector<int>& rows,
               std::vector<int>& places);

/// Sets B from its rows that are not zero, by their unknowns.
void set_loads(Operator& op, const std::map<int, Eigen::RowVectorXd>& rows, int channels);

/// The square roots of the diagonal of Σ_t |weights[t]| A_t.
[[nodiscard]] Eigen::VectorXd diagonal_scales(const Operator& op, std::span<const double> weights);

/// Sets the scales for |λ| up to about `band`.
void find_scales(Operator& op, double band);

/// The same operator with each law replaced by its shares of K and M.
[[nodiscard]] Operator lossless_pencil(Operator op);

}  // namespace waveport::fem
