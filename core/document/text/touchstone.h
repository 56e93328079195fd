#pragma once

#include <string_view>
#include <vector>

#include "core/common/numbers.h"

namespace waveport::domain {

/// The S-parameters of a Touchstone file of version 1 or 2.
struct Touchstone {
  int ports = 0;
  std::vector<double> hertz;  ///< Rising.
  /// At each frequency, row by row. They are conjugated, since such a file has the time factor e^{+jωt}.
  std::vector<std::vector<Complex>> matrices;
};

/// Whether a file's name ends in .sNp or .ts.
[[nodiscard]] bool names_touchstone(std::string_view name);

/// In version 1 only the name tells the number of ports. Throws InvalidInput, with the file's own line.
[[nodiscard]] Touchstone read_touchstone(std::string_view name, std::string_view bytes);

}  // namespace waveport::domain
