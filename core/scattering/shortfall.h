#pragma once

#include <string>

#include "core/common/limits.h"

namespace waveport::scattering {

/// Why refinement stopped. Models are stored with these numbers, so new ones go at the end.
enum class Stop {
  kMet,
  kStalled,       ///< The last step did not halve the error.
  kFinest,        ///< The steps are used up, or the next would aim below rounding.
  kFixed,         ///< The request names its discretisation or its model.
  kMemory,        ///< A finer discretisation would pass worker_memory.
  kLimit,         ///< It would pass another limit, or it could not be made.
  kUnresolvable,  ///< A corner or a boundary layer is finer than any cell.
  kSharedError,   ///< Rounding or the geometry leaves more than the tolerance, whatever the discretisation.
  kUnknownError,  ///< The discretisations could not be compared.
  kTimeLimit,
};

struct Shortfall {
  Stop stop = Stop::kMet;
  std::string reason;  ///< For the user.

  /// Whether the tolerance was missed.
  explicit operator bool() const { return stop != Stop::kMet; }
};

inline Shortfall finest_reached() { return {Stop::kFinest, "the finest discretisation was reached"}; }
inline Shortfall fixed_by_request() { return {Stop::kFixed, "the discretisation was fixed by the request"}; }
inline Shortfall too_large_to_refine() {
  return {Stop::kLimit, "refining it would pass the limit " + std::string(limits::kSolidRefinement.name) + " of " +
                            std::to_string(limits::kSolidRefinement.most) + " unknowns"};
}

}  // namespace waveport::scattering
