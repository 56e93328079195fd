#pragma once

#include <string>
#include <vector>

#include "core/document/domain.h"

namespace waveport::domain {

/// The values of λ that a query asks for, in the file's units.
struct Asked {
  double low, high;  ///< Of Re λ.
  double least;      ///< The least that is above 0.
  bool leaves_axis;  ///< Whether any is complex, as in a search.
};

/// Whether some law is a table, which has values only on the real axis.
[[nodiscard]] bool has_table(const Domain& domain);

/// Throws InvalidInput, with its line, for a table that lacks some of those values.
void check_tables(const std::vector<FrequencyRange>& ranges, const Domain& domain, const Asked& asked);
inline void check_tables(const Domain& domain, const Asked& asked) {
  check_tables(domain.frequency_ranges, domain, asked);
}

/// Names the materials that have gain there, the fits that do not hold, the boundary layers that are not thin, and the
/// ends that continue a metal as a Neumann wall.
/// `gaps` has, for each lining, the narrowest gap that it faces.
[[nodiscard]] std::vector<std::string> law_warnings(const Domain& domain, const Asked& asked,
                                                    const std::vector<double>& gaps);

}  // namespace waveport::domain
