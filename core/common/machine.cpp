#include "core/common/machine.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <fstream>

namespace waveport {
namespace {

std::atomic<int> sharers = 1;

}  // namespace

Machine read_machine(const std::string& cgroup) {
  cpu_set_t allowed;
  Machine machine{sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1,
                  static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE))};
  // With no limit these files say "max", which is no number.
  if (double quota = 0, period = 0; std::ifstream(cgroup + "/cpu.max") >> quota >> period) {
    machine.cores = static_cast<int>(std::clamp<double>(std::ceil(quota / period), 1, machine.cores));
  }
  if (double bytes = 0; std::ifstream(cgroup + "/memory.max") >> bytes) machine.bytes = std::min(machine.bytes, bytes);
  return machine;
}

void share_cores(int solves) { sharers = std::max(solves, 1); }

int own_cores() { return std::max(read_machine().cores / sharers, 1); }

}  // namespace waveport
