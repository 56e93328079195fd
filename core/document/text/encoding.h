#pragma once

#include <string>
#include <string_view>

namespace waveport::domain {

/// The text of a document as yaml-cpp reads it correctly: UTF-8 with no byte-order mark, LF line ends, no tabs in
/// JSON, and JSON's surrogate pairs as single escapes. Lines keep their numbers.
[[nodiscard]] std::string normalised_text(std::string_view bytes);

/// Undoes what pasting does to YAML or JSON: a no-break space, or another of Unicode's, becomes a plain one wherever it
/// indents or separates. Inside a name or quotes it stays. Throws InvalidInput for a comment in the style of C, which
/// yaml-cpp would take for part of a value. `text` comes from `normalised_text`.
[[nodiscard]] std::string with_plain_layout(std::string_view text);

}  // namespace waveport::domain
