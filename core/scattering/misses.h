#pragma once

#include <cstdint>

#include "core/common/numbers.h"

namespace waveport::scattering {

/// A tally of numbers against their tolerance.
struct Misses {
  std::int64_t judged = 0, missed = 0;
  /// Of the number that is furthest past what it is allowed: that ratio, its error, and its λ in the file's units.
  double excess = 0, error = 0;
  Complex lambda;

  void judge(double number_error, double allowed, Complex where) {
    const bool met = number_error <= allowed;
    add({1, met ? 0 : 1, met ? 0 : number_error / allowed, number_error, where});
  }

  void add(const Misses& other) {
    judged += other.judged;
    missed += other.missed;
    if (other.excess <= excess) return;
    excess = other.excess;
    error = other.error;
    lambda = other.lambda;
  }
};

}  // namespace waveport::scattering
