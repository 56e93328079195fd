#pragma once

#include "core/planning/planner.h"

namespace waveport::planning {

/// What a discretisation's work costs, counted in Krylov vectors.
struct Costs {
  double factorisation;
  double channels;
  double capacity;  ///< The most eigenvalues that a window should hold.
};

/// A span as windows, and what they cost together.
struct Division {
  std::vector<scattering::Validity> windows;
  double vectors = 0;
};

/// Covers a span, or just its `points` if there are any. Points that lie many eigenvalues apart each get a window that
/// is that point alone, and costs a direct solve.
[[nodiscard]] Division divide(const scattering::Validity& span, const std::vector<double>& points,
                              const WeylEstimate& weyl, const Costs& costs);

/// A part of a span as a window.
[[nodiscard]] scattering::Validity window_of(const scattering::Validity& span, const scattering::Interval& part,
                                             const WeylEstimate& weyl);

/// How far past a searchable window its model must hold.
[[nodiscard]] double margin_of(const scattering::Validity& window, const WeylEstimate& weyl);

}  // namespace waveport::planning
