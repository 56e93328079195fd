#pragma once

#include <filesystem>
#include <string>

#include "waveport/v1/common.pb.h"

namespace waveport::client {

/// "-" is standard input. Refuses a file that cannot be read or has more than `most` bytes.
[[nodiscard]] std::string read_file(const std::filesystem::path& path, std::size_t most, std::string_view limit);

/// A document with the files that it names, or else a model's id. The server interprets everything else.
[[nodiscard]] v1::Domain load_domain(const std::string& argument, const std::filesystem::path& folder);

}  // namespace waveport::client
