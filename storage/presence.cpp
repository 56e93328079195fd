#include "storage/presence.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

namespace waveport::storage {
namespace {

/// NFS gives an exclusive lock only to a writer, but a reader can still share the lock on another user's file.
int open_for_locking(const std::string& path) {
  const int writable = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644);
  return writable >= 0 ? writable : open(path.c_str(), O_RDONLY | O_CLOEXEC);
}

}  // namespace

Presence::Presence(const std::string& cache) : descriptor_(open_for_locking(file_of(cache))) {}

Presence::~Presence() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool Presence::lock(int kind) const { return flock(descriptor_, kind | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

bool Presence::share() const { return lock(LOCK_SH); }

bool Presence::exclude_others() const { return lock(LOCK_EX); }

bool Presence::is_in_use(const std::string& cache) {
  return access(file_of(cache).c_str(), F_OK) == 0 && !Presence(cache).exclude_others();
}

std::string Presence::file_of(const std::string& cache) {
  std::error_code problem;
  const std::string resolved = std::filesystem::weakly_canonical(cache, problem);
  return (problem ? cache : resolved) + ".users";
}

}  // namespace waveport::storage
