#pragma once

#include "core/common/formula/formula.h"

namespace waveport::law {

/// The wavenumbers between `low` and `high` that divide a law into pieces which are each smooth on their own scale,
/// rising. They are the rows of its tables, and they crowd geometrically towards its kinks, its narrow lines and the
/// poles that lie near the real axis. A law that is smooth across every octave has none.
[[nodiscard]] std::vector<double> breaks_of(const Formula& law, double low, double high,
                                            const std::array<double, 3>& point = {});

}  // namespace waveport::law
