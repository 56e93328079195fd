#include "core/common/machine.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <fstream>
#include <sstream>
#include <vector>

namespace waveport {
namespace {

std::atomic<int> sharers = 1;

bool lists(const std::string& list, const std::string& name) {
  return ("," + list + ",").find("," + name + ",") != std::string::npos;
}

/// This process's group in the hierarchy of a version 1 controller, or with no controller in that of version 2.
std::string own_group(const std::string& root, const std::string& controller) {
  std::ifstream file(root + "/proc/self/cgroup");
  for (std::string number, controllers, group;
       std::getline(file, number, ':') && std::getline(file, controllers, ':') && std::getline(file, group);) {
    if (lists(controllers, controller)) return group;
  }
  return "/";
}

/// The folders of that group and of those above it, as far up as they are mounted. See proc(5) for mountinfo.
std::vector<std::string> group_folders(const std::string& root, const std::string& controller) {
  const std::string group = own_group(root, controller) + "/";
  std::vector<std::string> folders;
  std::ifstream mounts(root + "/proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    if (!line.contains(controller.empty() ? " - cgroup2 " : " - cgroup ")) continue;
    if (!controller.empty() && !lists(line.substr(line.rfind(' ') + 1), controller)) continue;
    std::string skipped;
    std::string top;
    std::string folder;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> folder;
    folders.push_back(root + folder);
    // A container may have only its own group mounted, which is then the top.
    if (top != "/") top += '/';
    std::istringstream below(group.starts_with(top) ? group.substr(top.size()) : "");
    for (std::string name; std::getline(below, name, '/') && name != "..";) {
      folders.push_back(folders.back() + "/" + name);
    }
  }
  return folders;
}

/// Where there is no limit a file says "max" or -1, or is absent. The number is then 0 or negative.
double number_in(const std::string& path) {
  double number = 0;
  std::ifstream(path) >> number;
  return number;
}

}  // namespace

Machine read_machine(const std::string& root) {
  cpu_set_t allowed;
  Machine machine{sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1,
                  static_cast<double>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE))};
  const auto limit_cores = [&](double quota, double period) {
    if (quota <= 0 || period <= 0) return;
    machine.cores = static_cast<int>(std::min<double>(std::ceil(quota / period), machine.cores));
  };
  const auto limit_bytes = [&](double bytes) {
    if (bytes > 0) machine.bytes = std::min(machine.bytes, bytes);
  };
  for (const std::string& folder : group_folders(root, "")) {
    if (double quota = 0, period = 0; std::ifstream(folder + "/cpu.max") >> quota >> period) limit_cores(quota, period);
    limit_bytes(number_in(folder + "/memory.max"));
  }
  for (const std::string& folder : group_folders(root, "cpu")) {
    limit_cores(number_in(folder + "/cpu.cfs_quota_us"), number_in(folder + "/cpu.cfs_period_us"));
  }
  for (const std::string& folder : group_folders(root, "memory")) {
    limit_bytes(number_in(folder + "/memory.limit_in_bytes"));
  }
  return machine;
}

void share_cores(int solves) { sharers = std::max(solves, 1); }

int own_cores() {
  static const int cores = read_machine().cores;
  return std::max(cores / sharers, 1);
}

}  // namespace waveport
