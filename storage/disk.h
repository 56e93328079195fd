#pragma once

#include <cstdint>
#include <string>

/// What the cache needs to know of its file system.
namespace waveport::storage {

/// WAL needs memory shared between all users of the file, which a network file system cannot give.
[[nodiscard]] bool is_on_a_network(const std::string& path);

/// The bytes that this user may still write to the disk that holds `path`. If the disk does not say, there is no limit.
[[nodiscard]] std::int64_t free_bytes(const std::string& path);

/// The size of a file, or 0 if there is none.
[[nodiscard]] std::int64_t file_bytes(const std::string& path);

}  // namespace waveport::storage
