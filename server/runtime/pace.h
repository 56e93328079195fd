#pragma once

#include <algorithm>
#include <chrono>

namespace waveport::server {

/// How long a thread that waits for something sleeps between its looks at progress and cancellation, when `crowd`
/// threads are doing so. The pause grows with the crowd, so that all their looks together cost a small part of a core.
[[nodiscard]] inline std::chrono::milliseconds pause_among(int crowd) {
  // Shorter pauses show progress and free a cancelled call's place sooner, and take time from queries and solves.
  constexpr std::chrono::milliseconds kShortest(20);
  constexpr std::chrono::milliseconds kForEach(1);
  return std::max(kShortest, crowd * kForEach);
}

}  // namespace waveport::server
