#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/fem/modes.h"

namespace waveport::solve {

/// The transverse modes of a domain's ends. Those that take an eigensolve are kept for the next call.
class EndModes {
 public:
  EndModes(const domain::Domain& domain, const std::vector<mesh::Opening>& openings)
      : size_(domain.size), openings_(openings) {}

  /// Every mode with μ ≤ bound, and the first in any case. A degenerate threshold is never cut in two.
  [[nodiscard]] fem::Modes up_to(int end, double bound);

  /// The relative error of an end's thresholds, once asked for: within it, two are made equal.
  [[nodiscard]] double accuracy(int end) const;

 private:
  [[nodiscard]] fem::Modes at_least_up_to(const mesh::Opening& opening, double bound);

  double size_;
  const std::vector<mesh::Opening>& openings_;
  std::map<std::string, std::pair<double, fem::Modes>> computed_;  ///< By the section's identity, with the bound.
};

}  // namespace waveport::solve
