#pragma once

#include "core/common/cloned.h"
#include "core/reduction/sparse/batch.h"

namespace waveport::reduction {

/// Whether a row of a batch fits in one register.
[[nodiscard]] inline bool has_wide_registers() { return WAVEPORT_HAS_AVX512; }

/// A row of a batch as `kParts` registers: one with AVX-512, and two with AVX2.
template <int kParts>
struct Registers {
  // NOLINTNEXTLINE(modernize-use-using): an alias would drop the attributes, which depend on the argument.
  typedef double Part __attribute__((vector_size(kBatch / kParts * sizeof(double)), aligned(8), may_alias));
  /// Rows of a result that are summed at once. Eight sums hide the latency of two multipliers.
  static constexpr int kRun = kBatch / kParts;
};

}  // namespace waveport::reduction
