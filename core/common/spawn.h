#pragma once

#include <sys/types.h>

#include <string>
#include <utility>
#include <vector>

namespace waveport {

/// How a program is started. No shell is involved.
struct Spawn {
  std::vector<std::string> command;              ///< Its first word is a path, or is sought on the PATH.
  std::vector<std::pair<int, int>> descriptors;  ///< Each one of ours, and its number there.
  /// NAME=VALUE replaces a variable of this process's environment, and NAME= takes it away.
  std::vector<std::string> settings;
  /// Whether it gets a process group of its own, the default handling of signals, and no descriptor past the first
  /// three.
  bool is_isolated = false;
};

/// Throws std::system_error.
[[nodiscard]] pid_t start(const Spawn& spawn);

/// Waits for a child to end, and returns its wait status. It is safe in a signal handler.
int reap(pid_t id);

}  // namespace waveport
