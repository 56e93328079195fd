#include "client/system/sibling.h"

#include <sys/wait.h>

#include <filesystem>

#include "core/common/spawn.h"

namespace waveport::client {

pid_t start_sibling(std::vector<std::string> words, const std::vector<std::pair<int, int>>& descriptors) {
  words[0] = std::filesystem::read_symlink("/proc/self/exe").parent_path() / words[0];
  return start({words, descriptors});
}

int wait_for(pid_t id) {
  const int status = reap(id);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

}  // namespace waveport::client
