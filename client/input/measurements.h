#pragma once

#include <string>
#include <vector>

namespace waveport::client {

/// A curve to lay over a plot.
struct Measurement {
  std::string name;                               ///< For the legend.
  std::string quantity;                           ///< The heading of its column, in lower case. It may be empty.
  std::vector<std::pair<double, double>> points;  ///< A frequency is in hertz.
};

/// Each column of a CSV file against its first, or |S| for the first port of a Touchstone file. Throws Failure.
[[nodiscard]] std::vector<Measurement> read_measurements(const std::string& path);

}  // namespace waveport::client
