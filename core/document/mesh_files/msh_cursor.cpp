#include "core/document/mesh_files/msh_cursor.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include "core/common/errors.h"
#include "core/common/text.h"

namespace waveport::domain {
namespace {

constexpr std::string_view kSpaces = " \t\r\n";

}  // namespace

bool MshCursor::at_end() {
  rest_.remove_prefix(std::min(rest_.find_first_not_of(kSpaces), rest_.size()));
  return rest_.empty();
}

std::string_view MshCursor::line() {
  std::string_view text = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}

void MshCursor::skip_section() {
  const std::size_t end = rest_.find("$End" + section);
  if (end == std::string_view::npos) cut_short();
  rest_.remove_prefix(end);
  line();
}

template <typename Number>
Number MshCursor::number() {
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
  const auto [end, problem] = std::from_chars(word.data() + (word[0] == '+' ? 1 : 0), word.data() + word.size(), value);
  if (problem != std::errc() || end != word.data() + word.size()) fail("expected a number, not " + in_quotes(word));
  rest_.remove_prefix(word.size());
  return value;
}

int MshCursor::integer() { return number<std::int32_t>(); }
std::int64_t MshCursor::size() { return number<std::int64_t>(); }
double MshCursor::real() { return number<double>(); }

std::int64_t MshCursor::plausible(std::int64_t count) const {
  if (count < 0) fail("a count is negative");
  if (count > std::ssize(rest_)) cut_short();
  return count;
}

void MshCursor::fail(std::string_view cause) const {
  const std::string_view read = all_.substr(0, all_.size() - rest_.size());
  const std::string place =
      binary ? fmt::format("byte {}", read.size()) : fmt::format("its line {}", std::ranges::count(read, '\n') + 1);
  throw InvalidInput(fmt::format("at {}, in ${}: {}", place, printable(section, kShownWordBytes), cause));
}

void MshCursor::cut_short() const {
  throw InvalidInput(fmt::format("it is cut short in ${}; save or copy it again", printable(section, kShownWordBytes)));
}

}  // namespace waveport::domain
