#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>
#include <vector>

#include "core/common/numbers.h"
#include "core/common/tuning.h"

namespace waveport::mesh {

struct Mirror {
  Eigen::Vector3d point, normal;
};

/// How fine a mesh must be. Lengths and λ are in the unit frame.
struct Options {
  struct End {
    double margin;                 ///< From the last feature in the end to its cut.
    double size;                   ///< Of elements on the cut.
    std::vector<int> twins;        ///< The ends that mirrors make of it, which are cut as far out.
    double least = 0;              ///< The last feature counts as at least this far along it.
    double probe_gap = kInfinity;  ///< From the cut to the nearest probe, once the cut is known. No mesher reads it.
  };

  int order = 6;
  int wave_orders = 0;  ///< How much of `order` serves only to make large elements, and so is not needed at corners.
  double digits = 8;    ///< The accuracy that grading aims at.
  double band = 1;
  double phase = 3;            ///< An element's size times the local wavenumber.
  int base_order = 0;          ///< The lowest level's order, which bounds what an over-fine uploaded mesh may save.
  double coarseness = 1;       ///< Scales every size that the geometry sets.
  std::optional<double> size;  ///< One size for all elements, in place of the wavelength's.
  std::optional<int> layers;   ///< Of grading at every singular point, in place of what `digits` needs.
  std::vector<End> ends;
  bool is_meridian = false;  ///< Whether only y ≥ 0 is meshed, with the x axis as a mirror.
  /// A solid is meshed only in front of these planes of symmetry, which are at right angles.
  std::vector<Mirror> mirrors;
  double most_misplaced =
      kDefaultTolerance / 10;  ///< The volume between the cells of a solid and its surfaces that they aim at.
  /// Hears the volume of the guide before it is meshed, and may refuse it by throwing.
  std::function<void(double)> check_volume = [](double) {};
  const Tuning::Cells* cells = &tuning_for(2).cells;
};

}  // namespace waveport::mesh
