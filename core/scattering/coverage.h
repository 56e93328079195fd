#pragma once

#include <optional>

#include "core/common/tuning.h"

namespace waveport::scattering {

/// Choices that the program otherwise makes itself. Lengths are in the file's unit.
struct Overrides {
  std::optional<int> order, layers, modes, eigenpairs, tail_blocks;
  std::optional<double> mesh_size, cut;

  bool operator==(const Overrides&) const = default;
};

/// What a model is asked to cover.
struct Coverage {
  double band = 0;  ///< The largest |λ|, in the unit frame.
  double tolerance = 0;
  int depth = 0;  ///< The highest threshold index that may be flipped or be in S_J while closed.
  Overrides overrides;
  /// Of a model, the revision of the solver that made it. Of a request, the oldest that it trusts.
  int revision = 0;

  [[nodiscard]] bool includes(const Coverage& wanted) const {
    return band >= wanted.band && tolerance <= wanted.tolerance && depth >= wanted.depth &&
           overrides == wanted.overrides && revision >= wanted.revision;
  }
};

/// The band that a model is built for when |λ|D² up to `reach` is asked: the next step of a ladder, so that nearby
/// requests share a model.
[[nodiscard]] double band_for(double reach, const Tuning& tuning);

/// Rounding in the eigen-data leaves about this much.
inline constexpr double kLeastTolerance = 1e-12;

}  // namespace waveport::scattering
