#pragma once

#include <cstdint>
#include <string>

/// What the cache needs to know of its file system.
namespace waveport::storage {

/// Whether a file system, by the magic number that statfs gives, is known to be mounted by one machine only.
[[nodiscard]] bool is_local_file_system(std::uint32_t magic);

/// WAL needs memory shared between all users of the file, which a network or cluster file system cannot give. There are
/// too many of those to list, so one that is not known counts among them.
[[nodiscard]] bool is_safe_for_wal(const std::string& path);

/// The bytes that this user may still write to the disk that holds `path`. If the disk does not say, there is no limit.
[[nodiscard]] std::int64_t free_bytes(const std::string& path);

/// The size of a file, or 0 if there is none.
[[nodiscard]] std::int64_t file_bytes(const std::string& path);

}  // namespace waveport::storage
