#pragma once

#include <Eigen/Core>
#include <vector>

#include "core/common/formula/formula.h"

namespace waveport::scattering {

/// What drives a domain. Places are in the unit frame.
struct Excitation {
  enum class Kind {
    kMode,       ///< One of `end`, with unit norm at its reference plane.
    kAllModes,   ///< Each open mode of `end` in turn, with equal shares of a unit power. It has only powers.
    kEveryEnd,   ///< Each open mode of each end in turn, with unit power. Its powers have a column for each end.
    kSources,    ///< All of them, with these strengths.
    kPlaneWave,  ///< Of unit amplitude, in the space `end`.
  };

  Kind kind = Kind::kMode;
  int end = 0, mode = 1;
  std::vector<law::Formula> strengths;                  ///< In the file's units. A silent source has 0.
  Eigen::Vector3d direction = Eigen::Vector3d::Zero();  ///< The unit vector that a plane wave comes from.
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();     ///< Where its phase is 0.
};

/// An excitation, and what is to be known of the field that it makes. Places are in the unit frame.
struct Experiment {
  Excitation excitation;
  std::vector<Eigen::Vector3d> probes;
  int space = -1;                                    ///< The end whose far field is wanted.
  std::vector<Eigen::Vector3d> directions;           ///< Of that far field, as unit vectors.
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();  ///< From which its distances are measured.
  bool with_powers = false;
  /// Whether the tolerance also bounds the relative error of the amplitude that leaves by the other ends.
  bool is_relative = false;
};

}  // namespace waveport::scattering
