#pragma once

#include <string>
#include <string_view>

namespace waveport::domain {

/// Undoes what pasting does to YAML or JSON: a no-break space, or another of Unicode's, becomes a plain one wherever it
/// indents or separates. Inside a name or quotes it stays. Throws InvalidInput for a comment in the style of C, which
/// yaml-cpp would take for part of a value. `text` comes from `normalised_text`.
[[nodiscard]] std::string with_plain_layout(std::string_view text);

}  // namespace waveport::domain
