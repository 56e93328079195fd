#pragma once

#include "core/solver/formulations/formulation.h"

namespace waveport::solver {

/// The point sources and the probes that a model observes, in the unit frame, and what they ask of its discretisation.
/// There are none unless its validity observes them.
class Points {
 public:
  /// The formulation must outlive it.
  Points(const Formulation& formulation, const scattering::Validity& wanted);

  std::vector<mesh::Vector> sources, probes;

  /// From the centre of a space to the nearest source outside its core; infinite if there is none.
  [[nodiscard]] double nearest_far_source(int end) const;
  [[nodiscard]] bool has_far_source() const { return std::ranges::contains(is_far_, true); }
  /// How far along a straight end its last source lies, or 0.
  [[nodiscard]] double last_source(int end) const;
  /// From an end's cut to the nearest probe, on either side.
  [[nodiscard]] double probe_gap(int end, double cut) const;

  /// In a body of revolution, the highest order round the axis that the sources within the cuts need for so many
  /// digits.
  [[nodiscard]] int turns(double digits) const;
  /// Whether a source beyond a cut is off that axis.
  [[nodiscard]] bool has_turning_wave() const;

  /// The error at a probe is the product of those of its own field and of the source's. One of the two is singular at
  /// each of them, so the other must be very well followed there. This makes the cells small enough for that.
  void refine(mesh::Mesh& mesh, bool for_fields) const;

 private:
  /// How far beyond an end's reference plane a point is; nothing if it lies well to one side.
  [[nodiscard]] std::optional<double> height_in(int end, const mesh::Vector& point) const;
  [[nodiscard]] double distance(const mesh::Vector& first, const mesh::Vector& second) const;

  const Formulation& formulation_;
  double wavenumber_;  ///< The largest, in the slowest uniform medium.
  std::vector<bool> is_far_;
};

}  // namespace waveport::solver
