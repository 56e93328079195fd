#include "core/document/text/csv_number.h"

#include <algorithm>

#include "core/common/words.h"

namespace waveport::domain {
namespace {

constexpr std::string_view kDigits = "0123456789";

std::size_t digits_at_start(std::string_view text) { return std::min(text.find_first_not_of(kDigits), text.size()); }

/// Replaces the typographic minus, and drops the spaces and apostrophes that stand between thousands.
std::string without_typography(std::string_view cell) {
  constexpr std::string_view kMinus = "\u2212";
  std::string text;
  while (!cell.empty()) {
    const std::size_t gap = is_among(cell[0], " '") ? 1 : wide_space_length(cell);
    const bool is_minus = cell.starts_with(kMinus);
    const bool parts_thousands =
        gap > 0 && !text.empty() && is_among(text.back(), kDigits) && digits_at_start(cell.substr(gap)) == 3;
    if (!parts_thousands) text += is_minus ? '-' : gap > 1 ? ' ' : cell[0];
    cell.remove_prefix(is_minus ? kMinus.size() : std::max<std::size_t>(gap, 1));
  }
  return text;
}

/// Whether `mark` can part the thousands of a whole number, as in 12,345,678.
bool is_grouped(std::string_view digits, char mark) {
  const std::size_t lead = digits_at_start(digits);
  if (lead == digits.size()) return true;
  if (lead == 0 || lead > 3 || digits[0] == '0') return false;
  for (digits.remove_prefix(lead); !digits.empty(); digits.remove_prefix(4)) {
    if (digits[0] != mark || digits_at_start(digits.substr(1)) != 3) return false;
  }
  return true;
}

}  // namespace

std::string_view without_margins(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::optional<CsvNumber::Term> CsvNumber::take_term(std::string_view& rest) {
  const auto take = [&](std::size_t length) {
    std::string taken(rest.substr(0, length));
    rest.remove_prefix(taken.size());
    return taken;
  };
  const auto is_at = [&](std::size_t place, std::string_view letters) {
    return place < rest.size() && is_among(rest[place], letters);
  };
  Term term{.sign = take(is_at(0, "+-") ? 1 : 0)};
  rest = without_margins(rest);
  term.digits = take(rest.find_first_not_of("0123456789.,"));
  if (term.digits.find_first_of(kDigits) == std::string::npos || term.digits.ends_with(',')) return std::nullopt;
  // Fortran writes a D for the exponent.
  if (const std::size_t start = is_at(1, "+-") ? 2 : 1; is_at(0, "eEdD") && is_at(start, kDigits))
    term.ending = "e" + take(start + digits_at_start(rest.substr(start))).substr(1);
  rest = without_margins(rest);
  if (rest == "i" || rest == "j") term.ending += take(1);
  return term;
}

std::optional<CsvNumber> CsvNumber::in(std::string_view cell) {
  const std::string text = without_typography(cell);
  std::string_view rest = without_margins(text);
  // Python puts brackets round a complex number.
  if (rest.starts_with('(') && rest.ends_with("j)")) rest = rest.substr(1, rest.size() - 2);
  CsvNumber number;
  do {
    const std::optional<Term> term = take_term(rest);
    if (!term) return std::nullopt;
    number.terms_.push_back(*term);
  } while (number.terms_.size() == 1 && (rest.starts_with('+') || rest.starts_with('-')));
  const std::string& ending = number.terms_.back().ending;
  if (number.terms_.size() == 2 && !ending.ends_with('i') && !ending.ends_with('j')) return std::nullopt;
  if (rest.find_first_of("0123456789+-*/^:;,.|()\" \t") != std::string_view::npos) return std::nullopt;
  number.unit_ = rest;
  return number;
}

char CsvNumber::proven_mark() const {
  const bool fits_point = plain('.').has_value();
  return fits_point == plain(',').has_value() ? '\0' : fits_point ? '.' : ',';
}

std::optional<std::string> CsvNumber::plain(char decimal_mark) const {
  const char group_mark = decimal_mark == '.' ? ',' : '.';
  std::string text;
  for (const auto& [sign, digits, ending] : terms_) {
    const std::size_t mark = digits.find(decimal_mark);
    std::string whole = digits.substr(0, mark);
    const std::string fraction = mark == std::string::npos ? "" : digits.substr(mark + 1);
    if (!is_grouped(whole, group_mark) || digits_at_start(fraction) != fraction.size()) return std::nullopt;
    std::erase(whole, group_mark);
    text.append(sign).append(whole).append(fraction.empty() ? "" : ".").append(fraction).append(ending);
  }
  return text;
}

}  // namespace waveport::domain
