#pragma once

#include <vector>

namespace waveport::storage {

/// "Wprt", in the file's header.
inline constexpr int kApplicationId = 0x57707274;

/// Entry n takes a database from schema version n to n + 1. Released entries never change: add one, and add a
/// database of the new version to tests/storage/released.
[[nodiscard]] const std::vector<const char*>& migrations();

}  // namespace waveport::storage
