#pragma once

namespace waveport {

/// What is known of an operator A(λ). Each step asks for the one property that it relies on.
struct Structure {
  bool is_linear = true;        ///< It is a pencil K − λM.
  bool is_self_adjoint = true;  ///< No power is lost, so S is unitary and zeros come in conjugate pairs.
  bool is_reciprocal = true;    ///< It equals its transpose, so S is symmetric.
  bool is_dispersive = false;   ///< It depends on √λ, and so has a branch point at 0.

  /// Whether N(λ) is a sum over real poles. Such a sum holds off the real axis at no further cost.
  [[nodiscard]] bool has_r_matrix() const { return is_linear && is_self_adjoint; }
};

}  // namespace waveport
