#pragma once

#include "core/cover/demand.h"

namespace waveport::cover {

/// What a discretisation's work costs, counted in Krylov vectors.
struct Costs {
  double factorisation;
  double channels;
  double capacity;  ///< The most eigenvalues that a window should hold.
};

/// A span as windows, and what they cost together.
struct Division {
  std::vector<scattering::Coverage> windows;
  double vectors = 0;
};

/// Covers a span, or just its `points` if there are any. Points that lie many eigenvalues apart each get a window that
/// is that point alone, and costs a direct solve.
[[nodiscard]] Division divide(const scattering::Coverage& span, const std::vector<double>& points, const Census& census,
                              const Costs& costs);

/// A part of a span as a window.
[[nodiscard]] scattering::Coverage window_of(const scattering::Coverage& span, const scattering::Interval& part,
                                             const Census& census);

/// How far past a searchable window its model must hold.
[[nodiscard]] double margin_of(const scattering::Coverage& window, const Census& census);

}  // namespace waveport::cover
