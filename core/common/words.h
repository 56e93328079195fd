#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

/// Command lines and the values of flags, read as people type them. CLI11's own readers surprise them.
namespace waveport {

inline bool is_among(char letter, std::string_view letters) { return letters.contains(letter); }

/// The bytes in the space that starts `text`, if it is one of Unicode's other spaces, such as the no-break space that
/// comes with text pasted from a web page. Otherwise 0.
[[nodiscard]] std::size_t wide_space_length(std::string_view text);

/// A command line's words. As in a shell, quotes may open anywhere in a word, keep its spaces, and are removed. A
/// backslash protects only a quote or a space, and nothing is expanded. Throws InvalidInput for an unclosed quote.
[[nodiscard]] std::vector<std::string> split_words(std::string_view line);

/// A whole number without the leading zeros that would make CLI11 read it as octal. Other text is returned as it is.
[[nodiscard]] std::string without_leading_zeros(std::string number);

/// The bytes in a size such as 4096, 1.5GB, 2 GiB or 500m. Throws InvalidInput.
[[nodiscard]] std::int64_t parse_size(std::string_view text);

/// Makes every whole-number option of a CLI::App decimal.
void read_integers_as_decimal(auto& app) {
  for (auto* option : app.get_options()) {
    const std::string type = option->get_type_name();
    if (type.starts_with("INT") || type.starts_with("UINT")) option->transform(without_leading_zeros);
  }
}

}  // namespace waveport
