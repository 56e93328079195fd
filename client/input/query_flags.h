#pragma once

#include "client/input/invocation.h"

namespace waveport::client {

/// The flags that describe a query, as they were typed.
struct QueryFlags {
  std::string domain, re, im, normalization, vary, incoming, bands, end, angles, elevations;
  std::string form, other, source_impedance, weighting;
  std::optional<std::string> lambda, k, frequency, thresholds, grid, slice, q;
  std::vector<std::string> sheets, free, targets, minimised, maximised, places;
  int derivatives = 0;
  bool resolve = false, resonant = false, no_symmetry = false;
  std::optional<double> extend, min_q;
  v1::Accuracy accuracy;
};

[[nodiscard]] v1::Query build_query(const Invocation& invocation, const QueryFlags& flags,
                                    const std::filesystem::path& folder);

}  // namespace waveport::client
