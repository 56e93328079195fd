#pragma once

#include <cstdint>
#include <span>

#include "core/scattering/window.h"

namespace waveport::scattering {

/// A number that does not meet its tolerance. Places are in the file's units.
struct Miss {
  Complex lambda;
  double error = 0;
  double excess = 0;                             ///< Its error over what it is allowed; infinite if that is not known.
  Interval range{lambda.real(), lambda.real()};  ///< The Re λ that it depends on.
  bool is_reducible = true;                      ///< False if what no finer model changes is too much already.
  std::size_t index = 0;                         ///< Of its point, or whatever else it belongs to.
};

/// A tally of numbers against their tolerance.
struct Misses {
  std::int64_t judged = 0, missed = 0;
  Miss worst;  ///< The one with the greatest excess.

  void judge(double error, double allowed, Complex lambda) {
    add(error <= allowed ? Misses{1} : Misses{1, 1, {lambda, error, error / allowed}});
  }

  void add(const Misses& other) {
    judged += other.judged;
    missed += other.missed;
    if (other.worst.excess > worst.excess) worst = other.worst;
  }

  /// Adds so many numbers, of which these missed.
  void add(std::size_t numbers, std::span<const Miss> misses) {
    judged += static_cast<std::int64_t>(numbers);
    for (const Miss& miss : misses) add({0, 1, miss});
  }
};

}  // namespace waveport::scattering
