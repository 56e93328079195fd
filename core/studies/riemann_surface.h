#pragma once

#include <optional>
#include <set>

#include "core/scattering/ends/sheet.h"
#include "core/scattering/model.h"

/// Sheets by their flipped channels, which keep their meaning when thresholds move past each other.
namespace waveport::study {

/// Each an end and a mode.
using ChannelSet = std::set<std::pair<int, int>>;

[[nodiscard]] ChannelSet channels_of(const scattering::Model& model, const scattering::ThresholdSet& sheet);

/// Nothing if a threshold is shared by a channel in the set and one outside it.
[[nodiscard]] std::optional<scattering::ThresholdSet> sheet_of(const scattering::Model& model,
                                                               const ChannelSet& flipped);

/// Where a path arrives by crossing the real axis between two thresholds and being reflected back above it.
struct Crossing {
  ChannelSet flipped;
  double from, to;  ///< The thresholds, in the file's units.

  /// The length of the shortest way from `a` to `b` that touches that piece of the axis.
  [[nodiscard]] double distance(Complex a, Complex b) const;
};

[[nodiscard]] std::vector<Crossing> crossings(const scattering::Model& model, const ChannelSet& flipped);

}  // namespace waveport::study
