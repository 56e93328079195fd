#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/studies/resonances/zero.h"

namespace waveport::resonance {

/// What one tile holds, in the unit frame.
struct TileZeros {
  /// Each with the distance by which rounding may have moved it across the tile's edge.
  std::vector<std::pair<Zero, double>> zeros;
  std::vector<std::pair<Box, std::string>> doubts;
};

/// Finds the tile's zeros in both discretisations and pairs them. `heartbeat` is called often, and may throw.
[[nodiscard]] TileZeros survey(const scattering::Model& model, const Tile& tile, double tolerance,
                               const std::function<void()>& heartbeat);

}  // namespace waveport::resonance
