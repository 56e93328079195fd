#pragma once

#include <optional>

#include "core/common/numbers.h"
#include "core/common/progress.h"
#include "core/spectral/pencil.h"

namespace waveport::spectral {

struct Options {
  double band = 1;
  double tolerance = 1e-10;  ///< On ω N ω at the band's edge.
  Eigen::VectorXd weights;   ///< ω: how much each channel matters.
  bool solid = false;
  bool keep_vectors = false;
  double memory = kInfinity;  ///< Bytes.
  std::optional<int> eigenpairs, tail_blocks;
};

struct Reduction {
  Eigen::VectorXd poles;
  Eigen::MatrixXd traces;
  Eigen::MatrixXd vectors;  ///< If kept: the eigenfunction of each pole.
  int in_band = 0;          ///< The inertia count.
  int eigenpairs = 0;
  int tail_blocks = 0;
  double mismatch = 0;  ///< Against the direct solve at the band's edge.
};

/// Throws LimitExceeded, with the estimate and what to relax, if these would not fit in `memory` bytes. `nonzeros`
/// are those of one lower triangle. Whatever is not known yet may be given as 0.
void check_memory(double unknowns, double nonzeros, double factor_bytes, int eigenpairs, int channels, double memory);

/// N(λ) = Bᵀ (K − λM)⁻¹ B as a short sum of poles, accurate for |λ| ≤ band: the eigenpairs up to about twice the
/// band, completed by the Krylov blocks (K − σM)⁻¹B, (K − σM)⁻¹M(K − σM)⁻¹B, … until a direct solve agrees.
/// Throws LimitExceeded, before factorising, if it would not fit in memory.
[[nodiscard]] Reduction reduce(const Pencil& pencil, const Options& options, const Progress& progress);

}  // namespace waveport::spectral
