#pragma once

#include <string>
#include <string_view>

namespace waveport {

/// SHA-256, as 64 hexadecimal digits.
[[nodiscard]] std::string digest(std::string_view bytes);

}  // namespace waveport
