#pragma once

#include <string>

namespace waveport {

/// What a process may use of its machine.
struct Machine {
  int cores;
  double bytes;
};

/// By this process's affinity and the physical memory, within the quotas of its cgroup and of every group above that,
/// in version 1 or 2. `root` is put before each path that is read.
[[nodiscard]] Machine read_machine(const std::string& root = "");

/// Says that this many solves, each in its own process, now run on the machine.
void share_cores(int solves);
/// This solve's share. Threads beyond it would only take turns, and keep cached queries waiting.
[[nodiscard]] int own_cores();

}  // namespace waveport
