#pragma once

#include <sys/types.h>

#include <string>
#include <utility>
#include <vector>

namespace waveport::client {

/// Starts the program `words[0]` from this one's folder. Each pair is a descriptor of ours and its number there.
[[nodiscard]] pid_t start_sibling(std::vector<std::string> words, const std::vector<std::pair<int, int>>& descriptors);

/// Its exit status, or −1 if it was killed. Safe in a signal handler.
int wait_for(pid_t id);

}  // namespace waveport::client
