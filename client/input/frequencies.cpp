#include "client/input/frequencies.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>

#include "client/failure.h"
#include "client/input/arguments.h"

namespace waveport::client {
namespace {

/// The prefixes of the hertz, each a thousand times the one before.
constexpr std::string_view kPrefixes = "kmgt";

/// What may stand between a number and its unit. Typeset text has a no-break, a narrow or a thin space there.
constexpr std::array<std::string_view, 5> kSpaces{" ", "\t", "\u00A0", "\u202F", "\u2009"};

std::string_view without_last_spaces(std::string_view text) {
  for (;;) {
    const auto* space = std::ranges::find_if(kSpaces, [&](std::string_view one) { return text.ends_with(one); });
    if (space == kSpaces.end()) return text;
    text.remove_suffix(space->size());
  }
}

struct Quantity {
  std::string_view number, unit;
  int exponent = 0;  ///< The unit is ten to this power of hertz.
};

/// Nothing unless `text` ends in a unit, in either case.
std::optional<Quantity> quantity_in(std::string_view text) {
  text = without_last_spaces(text);
  if (text.size() < 2 || strncasecmp(&text[text.size() - 2], "hz", 2) != 0) return std::nullopt;
  std::size_t start = text.size() - 2;
  const std::size_t prefix =
      start > 0 ? kPrefixes.find(static_cast<char>(std::tolower(static_cast<unsigned char>(text[start - 1]))))
                : std::string::npos;
  if (prefix != std::string::npos) --start;
  return Quantity{without_last_spaces(text.substr(0, start)), text.substr(start),
                  prefix == std::string::npos ? 0 : 3 * (static_cast<int>(prefix) + 1)};
}

/// The unit is added to the decimal exponent, so 8.2GHz is the very number that 8.2e9 is. A product would round twice.
std::string plain_number(const Quantity& quantity, std::string_view flag) {
  if (quantity.unit[0] == 'm') {
    refuse(fmt::format("{}: '{}' could be millihertz or megahertz; write MHz, or give hertz", flag, quantity.unit));
  }
  if (quantity.number.empty() || std::isalpha(static_cast<unsigned char>(quantity.number.back())) != 0) {
    refuse(fmt::format("{}: expected a number with Hz, kHz, MHz, GHz or THz, not '{}{}'", flag, quantity.number,
                       quantity.unit));
  }
  const std::vector<std::string> parts = split(fmt::format("{}", parse_real(quantity.number, flag)), 'e');
  return fmt::format("{}e{}", parts[0], quantity.exponent + (parts.size() > 1 ? std::stoi(parts[1]) : 0));
}

}  // namespace

std::string in_hertz(std::string_view text, std::string_view flag) {
  const bool range = text.contains(':');
  std::vector<std::string> parts = split(text, range ? ':' : ',');
  bool with_unit = false;
  std::string bare;
  for (std::size_t i = 0; i < (range ? 2 : parts.size()); ++i) {
    if (const std::optional<Quantity> quantity = quantity_in(parts[i])) {
      parts[i] = plain_number(*quantity, flag);
      with_unit = with_unit || quantity->exponent != 0;
    } else if (parse_complex(parts[i], flag) != 0.0) {
      bare = parts[i];
    }
  }
  if (with_unit && !bare.empty()) {
    refuse(fmt::format("{}: '{}' in '{}' has no unit; give each frequency its own{}", flag, bare, text,
                       range ? "" : ", and write decimals with a point"));
  }
  return fmt::format("{}", fmt::join(parts, range ? ":" : ","));
}

std::string without_hertz(std::string_view text, std::string_view flag) {
  std::string kept(text);
  if (strcasestr(kept.c_str(), "hz") != nullptr) {
    refuse(fmt::format("{} takes no unit; give '{}' to --frequency instead", flag, text));
  }
  return kept;
}

std::vector<std::string> with_units_joined(std::vector<std::string> words) {
  const auto starts_with_unit = [](std::string_view word) {
    const std::optional<Quantity> quantity = quantity_in(word.substr(0, word.find_first_of(":,")));
    return quantity && quantity->number.empty();
  };
  for (std::size_t i = 0; i < words.size(); ++i) {
    const bool is_value = words[i].starts_with("--frequency=") || (i > 0 && words[i - 1] == "--frequency");
    while (is_value && i + 1 < words.size() && starts_with_unit(words[i + 1])) {
      words[i] += ' ' + words[i + 1];
      words.erase(words.begin() + static_cast<std::ptrdiff_t>(i) + 1);
    }
  }
  return words;
}

}  // namespace waveport::client
