#pragma once

#include <optional>
#include <vector>

#include "core/studies/resonances/contour.h"

namespace waveport::resonance {

struct Root {
  Complex z;
  double noise;  ///< How far rounding in f leaves it uncertain.
};

struct Roots {
  std::vector<Root> found;    ///< A multiple zero is repeated.
  std::vector<Box> doubtful;  ///< Where fewer were found than counted. Empty if the list is complete.
};

/// Every zero of `f` in `box`: the argument principle counts them, and Newton's method with deflation finds that
/// many, from `guesses` and then from ever smaller boxes. `f` is evaluated only within the box.
/// Nothing if the count itself fails, as it does for a zero on the box's edge.
[[nodiscard]] std::optional<Roots> find_roots(const Analytic& f, const Box& box, const std::vector<Root>& guesses = {});

}  // namespace waveport::resonance
