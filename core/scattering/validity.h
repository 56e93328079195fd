#pragma once

#include <array>
#include <optional>
#include <vector>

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

/// One incoming wave.
struct Wave {
  int end = 0, mode = 1;
  /// Whether the tolerance is also relative to the amplitude that leaves by the other ends, down to kFaintestWave.
  bool is_relative = false;

  bool operator==(const Wave&) const = default;
};

/// How an end is prepared for a join or a load, which sends closed channels back into it.
struct Joint {
  int level = 0;  ///< Each halves the margin, so that twice as many modes may cross a short join. A free end has 0.
  int modes = 0;  ///< So many of the first are solved, whatever symmetry they have.

  bool operator==(const Joint&) const = default;
};

/// What a model gives besides S.
struct Observed {
  /// Each has all that those before it have. From kSources on, the field at probes and far away is accurate too.
  enum class Excites { kEnds, kSources, kPlaneWaves };

  Excites excites = Excites::kEnds;
  /// In the unit frame, sorted. Those that are far out in a space need not be listed.
  std::vector<std::array<double, 3>> probes;
  std::vector<Joint> joints;  ///< For each end of a part of a system; otherwise none.

  explicit operator bool() const { return excites != Excites::kEnds; }
  [[nodiscard]] bool has_plane_waves() const { return excites == Excites::kPlaneWaves; }
  [[nodiscard]] bool includes(const Observed& other) const {
    for (int end = 0; end < count(other.joints); ++end) {
      if (joint(end).level < other.joints[end].level || joint(end).modes < other.joints[end].modes) return false;
    }
    return excites >= other.excites && std::ranges::includes(probes, other.probes);
  }
  [[nodiscard]] Joint joint(int end) const { return end < count(joints) ? joints[end] : Joint{}; }
  bool operator==(const Observed&) const = default;
};

/// The amplitude of a loss of 120 dB.
inline constexpr double kFaintestWave = 1e-6;

/// Where a model holds and how well, in the unit frame: in the disk |λ| ≤ band, or in a window.
struct Validity {
  double band = 0;       ///< The largest |λ| in it.
  double tolerance = 0;  ///< That which its discretisations were chosen for.
  int depth = 0;         ///< The highest threshold index that may be flipped or be in S_J while closed.
  Overrides overrides;
  int revision = 0;  ///< Of the solver that made it.
  std::optional<Window> window;
  /// Whether zeros can be sought: the model has every eigenvalue, and reaches past its window to leave room for
  /// contours. A disk has, unless it left out sectors of symmetry.
  bool searchable = true;
  int derivatives = 0;  ///< Of a window that is not searchable, how many it is good for.
  double memory = 0;    ///< If it was cut short for lack of memory, the bytes that it had; otherwise 0.
  /// If set, the model has only this wave's column of S, at real λ. It knows nothing of any other.
  std::optional<Wave> incoming;
  Observed observed;

  /// Whether it has all of S, or else the column of that wave.
  [[nodiscard]] bool has_column(const std::optional<Wave>& wave) const {
    return !incoming || (wave && wave->end == incoming->end && wave->mode == incoming->mode);
  }
  /// Whether its errors are relative to the wave that is passed on.
  [[nodiscard]] bool is_relative() const { return incoming && incoming->is_relative; }
  /// Whether a request that names the model may need others beside it, so that its document is stored with it.
  [[nodiscard]] bool is_partial() const { return window || !searchable || observed; }

  bool operator==(const Validity&) const = default;
};

/// A disk's band is this multiple of the |λ| that may be searched in it, which leaves room for the contours.
inline constexpr double kSearchRoom = 1.13;
/// A disk has the bound states down to this multiple of its band, although it has S only within the band.
inline constexpr double kDeepestState = 12;

/// Rounding in the eigen-data leaves about this much.
inline constexpr double kLeastTolerance = 1e-12;

}  // namespace waveport::scattering
