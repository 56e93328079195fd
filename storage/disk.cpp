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

bool is_local_file_system(std::uint32_t magic) {
  constexpr auto kLocal = std::to_array<std::uint32_t>(
      {EXT4_SUPER_MAGIC /* And ext2 and ext3. */, XFS_SUPER_MAGIC, BTRFS_SUPER_MAGIC, F2FS_SUPER_MAGIC,
       REISERFS_SUPER_MAGIC, NILFS_SUPER_MAGIC, TMPFS_MAGIC, RAMFS_MAGIC, OVERLAYFS_SUPER_MAGIC, 0x2FC12FC1 /* ZFS */,
       0xCA451A4E /* bcachefs */, 0x3153464A /* JFS */});
  return std::ranges::contains(kLocal, magic);
}

bool is_safe_for_wal(const std::string& path) {
  struct statfs system{};
  return statfs(path.c_str(), &system) == 0 && is_local_file_system(static_cast<std::uint32_t>(system.f_type));
}

std::int64_t free_bytes(const std::string& path) {
  struct statvfs system{};
  if (statvfs(path.c_str(), &system) != 0 || system.f_blocks == 0) return std::numeric_limits<std::int64_t>::max();
  return static_cast<std::int64_t>((geteuid() == 0 ? system.f_bfree : system.f_bavail) * system.f_frsize);
}

std::int64_t file_bytes(const std::string& path) {
  struct stat status{};
  return stat(path.c_str(), &status) == 0 ? status.st_size : 0;
}

}  // namespace waveport::storage
