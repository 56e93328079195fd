#pragma once

#include <string>

#include "core/common/errors.h"

namespace waveport {

/// Checks something that the program itself should have made true, in every build. A breach fails the request,
/// where carrying on could give a wrong number in silence.
inline void require(bool holds, const char* invariant) {
  if (!holds) throw SolveFailed(std::string("a fault in Waveport: it is not true that ") + invariant);
}

}  // namespace waveport
