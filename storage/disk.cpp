#include "storage/disk.h"

#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <limits>

namespace waveport::storage {

bool is_on_a_network(const std::string& path) {
  constexpr std::array<unsigned long, 10> kTypes{
      NFS_SUPER_MAGIC,  SMB_SUPER_MAGIC,  CIFS_SUPER_MAGIC, SMB2_SUPER_MAGIC,        AFS_SUPER_MAGIC,
      CEPH_SUPER_MAGIC, FUSE_SUPER_MAGIC, V9FS_MAGIC,       0x0BD00BD0 /* Lustre */, 0x47504653 /* GPFS */};
  struct statfs system {};
  return statfs(path.c_str(), &system) == 0 && std::ranges::count(kTypes, static_cast<unsigned>(system.f_type)) > 0;
}

std::int64_t free_bytes(const std::string& path) {
  struct statvfs system {};
  if (statvfs(path.c_str(), &system) != 0 || system.f_blocks == 0) return std::numeric_limits<std::int64_t>::max();
  return static_cast<std::int64_t>((geteuid() == 0 ? system.f_bfree : system.f_bavail) * system.f_frsize);
}

std::int64_t file_bytes(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 ? status.st_size : 0;
}

}  // namespace waveport::storage
