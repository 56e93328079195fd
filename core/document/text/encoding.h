#pragma once

#include <string>
#include <string_view>

namespace waveport::domain {

/// The text of a document as yaml-cpp reads it correctly: UTF-8 with no byte-order mark, LF line ends, no tabs in
/// JSON, and JSON's surrogate pairs as single escapes. Lines keep their numbers.
[[nodiscard]] std::string normalised_text(std::string_view bytes);

}  // namespace waveport::domain
