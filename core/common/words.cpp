#include "core/common/words.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "core/common/errors.h"
#include "core/common/text.h"

namespace waveport {
namespace {

std::size_t space_length(std::string_view text) { return is_among(text[0], " \t\r\n") ? 1 : wide_space_length(text); }

/// Moves the quoted text that starts `rest` to `word`. Returns false, and changes neither, if it is never closed.
bool take_quoted(std::string_view& rest, std::string& word) {
  const char quote = rest[0];
  std::string inside;
  for (std::size_t i = 1; i < rest.size(); ++i) {
    if (rest[i] == quote) {
      word += inside;
      rest.remove_prefix(i + 1);
      return true;
    }
    if (rest[i] == '\\' && rest.substr(i + 1).starts_with(quote)) ++i;
    inside += rest[i];
  }
  return false;
}

std::string take_word(std::string_view& rest) {
  std::string word;
  while (!rest.empty() && space_length(rest) == 0) {
    if (is_among(rest[0], word.empty() ? "\"'`" : "\"'")) {
      if (take_quoted(rest, word)) continue;
      // A lone apostrophe after a letter is part of a name, as in ann's.yaml.
      if (rest[0] != '\'' || word.empty() || is_among(word.back(), "=:,")) {
        throw InvalidInput("the quote that opens " + printable(rest, kShownWordBytes) + " is never closed");
      }
    } else if (rest[0] == '\\' && rest.size() > 1 && is_among(rest[1], "\"' ")) {
      rest.remove_prefix(1);
    }
    word += rest[0];
    rest.remove_prefix(1);
  }
  return word;
}

/// The bytes in a unit such as b, k, kb, ki or kib, or 0 if it is none.
long double unit_bytes(std::string_view unit) {
  if (unit.ends_with('b')) unit.remove_suffix(1);
  if (unit.empty()) return 1;
  const std::size_t prefix = std::string_view("kmgtpe").find(unit[0]);
  if (prefix == std::string_view::npos || (unit.size() > 1 && unit.substr(1) != "i")) return 0;
  return std::pow(unit.size() > 1 ? 1024.0L : 1000.0L, prefix + 1);
}

}  // namespace

std::size_t wide_space_length(std::string_view text) {
  if (text.empty() || static_cast<unsigned char>(text[0]) < 0x80) return 0;
  constexpr std::array<std::string_view, 15> kSpaces{"\u00A0", "\u2000", "\u2001", "\u2002", "\u2003",
                                                     "\u2004", "\u2005", "\u2006", "\u2007", "\u2008",
                                                     "\u2009", "\u200A", "\u202F", "\u205F", "\u3000"};
  const auto* found = std::ranges::find_if(kSpaces, [&](std::string_view space) { return text.starts_with(space); });
  return found == kSpaces.end() ? 0 : found->size();
}

std::vector<std::string> split_words(std::string_view line) {
  std::vector<std::string> words;
  while (!line.empty()) {
    const std::size_t space = space_length(line);
    line.remove_prefix(space);
    if (space == 0) words.push_back(take_word(line));
  }
  return words;
}

std::string without_leading_zeros(std::string number) {
  const std::size_t first = number.find_first_not_of(" +-");
  if (first == std::string::npos || number.find_first_not_of("0123456789", first) != std::string::npos) return number;
  number.erase(first, std::min(number.find_first_not_of('0', first), number.size() - 1) - first);
  return number;
}

std::int64_t parse_size(std::string_view text) {
  std::string_view rest = text.substr(0, text.find_last_not_of(" \t") + 1);
  rest.remove_prefix(std::min(rest.find_first_not_of(" \t+"), rest.size()));
  long double number = -1;
  rest.remove_prefix(std::from_chars(rest.data(), rest.data() + rest.size(), number).ptr - rest.data());
  while (!rest.empty() && space_length(rest) > 0) rest.remove_prefix(space_length(rest));
  const long double unit = unit_bytes(lower_case(rest));
  if (unit == 0 || !(number >= 0)) {
    throw InvalidInput("expected a size such as 500MB, 1.5GB or 2GiB, not " + in_quotes(text) +
                       (rest.starts_with(',') ? "; write decimals with a point" : ""));
  }
  const long double bytes = std::round(number * unit);
  if (bytes >= 0x1p63L) throw InvalidInput(in_quotes(text) + " is too large a size");
  return static_cast<std::int64_t>(bytes);
}

}  // namespace waveport
