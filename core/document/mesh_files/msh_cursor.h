#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/common/errors.h"
#include "core/common/text.h"

namespace waveport::domain {

/// Reads the numbers of a .msh file, as text or as bytes, and never past its end.
class MshCursor {
 public:
  explicit MshCursor(std::string_view bytes) : all_(bytes), rest_(bytes) {}

  bool binary = false;   ///< Whether the next numbers are bytes.
  bool swapped = false;  ///< Whether those come from a machine of the other byte order.
  std::string section;   ///< For messages.

  [[nodiscard]] bool at_end() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(kSpaces), rest_.size()));
    return rest_.empty();
  }
  /// The rest of the line, without the spaces around it.
  std::string_view line() {
    std::string_view text = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
    text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
    return text.substr(0, text.find_last_not_of(kSpaces) + 1);
  }
  /// Moves past the line that closes the current section.
  void skip_section() {
    const std::size_t end = rest_.find("$End" + section);
    if (end == std::string_view::npos) cut_short();
    rest_.remove_prefix(end);
    line();
  }

  int integer() { return number<std::int32_t>(); }        ///< Four bytes in a binary file.
  std::int64_t size() { return number<std::int64_t>(); }  ///< Eight bytes.
  double real() { return number<double>(); }

  /// `count`, if the rest of the file can hold so many items.
  [[nodiscard]] std::int64_t plausible(std::int64_t count) const {
    if (count < 0) fail("a count is negative");
    if (count > std::ssize(rest_)) cut_short();
    return count;
  }

  [[noreturn]] void fail(std::string_view cause) const {
    const std::string_view read = all_.substr(0, all_.size() - rest_.size());
    const std::string place =
        binary ? fmt::format("byte {}", read.size()) : fmt::format("its line {}", std::ranges::count(read, '\n') + 1);
    throw InvalidInput(fmt::format("at {}, in ${}: {}", place, printable(section, kShownWordBytes), cause));
  }

 private:
  static constexpr std::string_view kSpaces = " \t\r\n";

  template <typename Number>
  Number number() {
    if (binary) {
      std::array<char, sizeof(Number)> bytes{};
      if (rest_.size() < bytes.size()) cut_short();
      rest_.remove_prefix(rest_.copy(bytes.data(), bytes.size()));
      if (swapped) std::ranges::reverse(bytes);
      return std::bit_cast<Number>(bytes);
    }
    if (at_end()) cut_short();
    const std::string_view word = rest_.substr(0, rest_.find_first_of(kSpaces));
    if (word.size() == rest_.size()) cut_short();
    Number value{};
    const auto [end, problem] =
        std::from_chars(word.data() + (word[0] == '+' ? 1 : 0), word.data() + word.size(), value);
    if (problem != std::errc() || end != word.data() + word.size()) fail("expected a number, not " + in_quotes(word));
    rest_.remove_prefix(word.size());
    return value;
  }
  [[noreturn]] void cut_short() const {
    throw InvalidInput(
        fmt::format("it is cut short in ${}; save or copy it again", printable(section, kShownWordBytes)));
  }

  std::string_view all_, rest_;
};

}  // namespace waveport::domain
