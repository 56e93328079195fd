#pragma once

#include <optional>

#include "core/common/tuning.h"
#include "core/scattering/window.h"

namespace waveport::scattering {

/// Choices that the program otherwise makes itself. Lengths are in the file's unit.
struct Overrides {
  std::optional<int> order, layers, modes, eigenpairs, tail_blocks;
  std::optional<double> mesh_size, cut;

  /// Whether they count poles from the bottom of the spectrum, as only a disk can.
  [[nodiscard]] bool fix_the_sum() const { return eigenpairs || tail_blocks; }

  bool operator==(const Overrides&) const = default;
};

/// What a model covers, or what a request needs of one, in the unit frame.
///
/// A model covers either the disk |λ| ≤ band, or a window. A request that has a window is served by either kind, and
/// its band is that of the least disk that would do.
struct Validity {
  double band = 0;
  double tolerance = 0;
  int depth = 0;  ///< The highest threshold index that may be flipped or be in S_J while closed.
  Overrides overrides;
  /// Of a model, the revision of the solver that made it. Of a request, the oldest that it trusts.
  int revision = 0;
  std::optional<Window> window;
  /// Whether zeros can be sought: the model has every eigenvalue, and reaches past its window to leave room for
  /// contours. A disk has, unless it left out sectors of symmetry.
  bool searchable = true;
  int derivatives = 0;  ///< Of a window that is not searchable, how many it is good for.
  /// Of a model that was cut short for lack of memory, the bytes that it had; otherwise 0. Of a request, the bytes that
  /// a worker would have now.
  double memory = 0;

  /// Whether a request that names the model may need others beside it, so that its document is stored with it.
  [[nodiscard]] bool is_partial() const { return window || !searchable; }

  /// The range of Re λ in which this model answers such a request, if there is any.
  [[nodiscard]] std::optional<Interval> serves(const Validity& wanted) const;
  /// Whether it answers the whole request.
  [[nodiscard]] bool includes(const Validity& wanted) const;
  bool operator==(const Validity&) const = default;
};

/// Whether `a` should answer rather than `b`: the narrower band is faster, and then the tighter is better.
[[nodiscard]] bool is_preferred(const Validity& a, const Validity& b);

/// A disk's band is this multiple of the |λ| that may be searched in it, which leaves room for the contours.
inline constexpr double kSearchRoom = 1.13;
/// A disk has the bound states down to this multiple of its band, although it has S only within the band.
inline constexpr double kDeepestState = 12;

/// The band that a model is built for when |λ|D² up to `reach` is asked: the next step of a ladder, so that nearby
/// requests share a model.
[[nodiscard]] double band_for(double reach, const Tuning& tuning);

/// Rounding in the eigen-data leaves about this much.
inline constexpr double kLeastTolerance = 1e-12;

}  // namespace waveport::scattering
