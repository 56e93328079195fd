#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace waveport {

/// The most bytes of a user's text that a message repeats: of a word, and of a name, a list or a library's message.
inline constexpr std::size_t kShownWordBytes = 60, kShownTextBytes = 300;

[[nodiscard]] bool is_utf8(std::string_view text);

/// `text` as a message may carry it: valid UTF-8 with no control characters, cut to about `most` bytes.
[[nodiscard]] std::string printable(std::string_view text, std::size_t most);

/// A user's words in quotes, short enough for a message.
[[nodiscard]] std::string in_quotes(std::string_view text);

[[nodiscard]] std::string lower_case(std::string_view text);

/// The end of a message about an unknown `word`: the nearest of `known` if one is near, and otherwise the list.
[[nodiscard]] std::string suggestion(std::string_view word, const std::vector<std::string>& known);

}  // namespace waveport
