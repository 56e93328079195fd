#pragma once

#include "core/scattering/ends/free_space.h"
#include "core/scattering/observation/experiment.h"
#include "core/scattering/response.h"

namespace waveport::scattering {

/// The channels of one end; there may be none.
[[nodiscard]] std::span<const Channel> channels_of_end(const Response& data, int end);

/// A point beyond the cut of a space; nothing if it is in none.
[[nodiscard]] std::optional<Site> site_in_space(std::span<const Channel> channels, const Eigen::Vector3d& place);

/// For each channel of its end, the field at a site beyond the cut for a unit outgoing trace. By reciprocity these are
/// also the loads of a unit source there.
[[nodiscard]] Eigen::VectorXcd waves_at(const Response& data, const SheetPoint& point, const Site& site);

/// An excitation as the right side of H u = B v at one point, in the unit frame. Beyond a cut the field is the incident
/// one, which is known, and the outgoing waves whose traces are Bᵀu less `known`.
///
/// In a space the incident field is that of the empty space. So the harmonics that a model leaves out, which pass the
/// core untouched, are in it exactly.
class Drive {
 public:
  /// The excitation must be a single wave or the sources. `size` is that of the unit frame. All must outlive it.
  Drive(const Response& data, const SheetPoint& point, const Excitation& excitation, double size, int dimension);

  Eigen::VectorXcd loads;
  Eigen::VectorXcd known;      ///< For each channel.
  Eigen::VectorXcd strengths;  ///< Of each source. That of a wall is for its whole area.
  double scale = 1;            ///< The amplitude of the wave, or the sum of the strengths' moduli.

  /// The solution of H u = B v. For a mode it is finite at that mode's threshold too.
  [[nodiscard]] Matching::State solved(const Matching& system) const;
  /// The incident field at a site beyond a cut. At a source's own place, it has only the imaginary part of that one's.
  [[nodiscard]] Complex incident(const Site& site) const;
  /// The far field that the sources beyond the cut of a space have without the core, from the sphere's centre.
  [[nodiscard]] Complex direct(int end, const Eigen::Vector3d& direction) const;

 private:
  void send_mode();
  void send_plane_wave();
  void sound_sources(double size, int dimension);
  /// Loads the harmonics of a space with a wave that is incident on it.
  void add_incident(int end, const Eigen::VectorXcd& own);
  [[nodiscard]] int first_of(int end) const;

  const Response& data_;
  const SheetPoint& point_;
  const Excitation& excitation_;
  int channel_ = -1;  ///< Of a mode, whose load is z times `multiple_`.
  Complex multiple_;
};

}  // namespace waveport::scattering
