#pragma once

#include <vector>

#include "core/studies/resonances/chart.h"

namespace waveport::resonance {

/// The argument principle counts zeros only where every law is analytic. A law may have poles, as a resonant material
/// does, and cuts, as a root does, and zeros may gather without end beside them.
struct AnalyticParts {
  std::vector<Tile> sound;
  std::vector<Box> unsound;  ///< Small parts of the tile, in and around which some law is not analytic.
};

/// Halves a tile until Cauchy's theorem holds for each law on each part's contour.
[[nodiscard]] AnalyticParts where_analytic(const scattering::Response& data, const Tile& tile);

}  // namespace waveport::resonance
