#include "core/document/values/units.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/common/words.h"

namespace waveport::domain {
namespace {

struct LengthUnit {
  std::string_view name;
  double metres;
  bool suits_documents = true;
};

constexpr std::array<LengthUnit, 10> kLengthUnits{{{"m", 1},
                                                   {"cm", 1e-2},
                                                   {"mm", 1e-3},
                                                   {"um", 1e-6},
                                                   {"µm", 1e-6},
                                                   {"μm", 1e-6},
                                                   {"nm", 1e-9},
                                                   {"in", 0.0254},
                                                   {"ft", 0.3048, false},
                                                   {"km", 1e3, false}}};

bool is_in_word(char letter) {
  return std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_' || static_cast<signed char>(letter) < 0;
}

/// The length of the number, the name or the single sign that starts `text`.
std::size_t token_length(std::string_view text) {
  constexpr std::string_view kFigures = "0123456789.";
  if (!is_among(text[0], kFigures))
    return std::max<std::size_t>(std::ranges::find_if_not(text, is_in_word) - text.begin(), 1);
  const auto past_figures = [&](std::size_t from) {
    return std::min(text.find_first_not_of(kFigures, from), text.size());
  };
  const std::size_t end = past_figures(0);
  if (end + 1 >= text.size() || !is_among(text[end], "eE")) return end;
  return past_figures(end + (is_among(text[end + 1], "+-") ? 2 : 1));
}

void check_unit(std::string_view source, bool is_speed, Quantity quantity, std::optional<double> unit) {
  if (quantity == Quantity::kPlain) {
    throw InvalidInput(
        fmt::format("{} cannot carry a unit here; a length, the wave_speed and a parameter can", in_quotes(source)));
  }
  if (quantity == (is_speed ? Quantity::kLength : Quantity::kSpeed)) {
    throw InvalidInput(fmt::format("{} is a {}, but a {} is needed here", in_quotes(source),
                                   is_speed ? "speed" : "length", is_speed ? "length" : "speed such as '343 m/s'"));
  }
  if (!unit) throw InvalidInput(fmt::format("{} needs the document's 'unit', such as 'unit: mm'", in_quotes(source)));
}

}  // namespace

std::optional<double> metres_in(std::string_view name) {
  const auto* found = std::ranges::find(kLengthUnits, name, &LengthUnit::name);
  return found != kLengthUnits.end() && found->suits_documents ? std::optional(found->metres) : std::nullopt;
}

std::string_view unit_name(double metres) { return std::ranges::find(kLengthUnits, metres, &LengthUnit::metres)->name; }

std::optional<std::string> in_kelvin(std::string_view source) {
  for (const std::string_view unit : {"°C", "ºC", "℃", "degC", "C", "K"}) {
    if (!source.ends_with(unit)) continue;
    const std::string_view rest = source.substr(0, source.size() - unit.size());
    const std::size_t last = rest.find_last_not_of(' ');
    if (last == std::string_view::npos || !(is_in_word(rest[last]) || is_among(rest[last], ".)"))) return std::nullopt;
    // A bare letter straight after a name is part of that name.
    const std::size_t before = rest.find_last_not_of("0123456789.");
    if (unit.size() == 1 && before != std::string_view::npos && is_in_word(rest[before])) return std::nullopt;
    return unit == "K" ? std::string(rest) : fmt::format("({})+{}", rest, kIceKelvin);
  }
  return std::nullopt;
}

std::string with_units_as_factors(std::string_view source, Quantity quantity, std::optional<double> unit) {
  std::string text;
  bool follows_value = false;
  for (std::string_view rest = source; !rest.empty();) {
    const std::string_view token = rest.substr(0, token_length(rest));
    rest.remove_prefix(token.size());
    const auto* found = std::ranges::find(kLengthUnits, token, &LengthUnit::name);
    if (!follows_value || found == kLengthUnits.end()) {
      text += token;
      if (token != " ") follows_value = is_in_word(token[0]) || is_among(token[0], ".)");
      continue;
    }
    const bool is_speed = rest.starts_with("/s") && token_length(rest.substr(1)) == 1;
    rest.remove_prefix(is_speed ? 2 : 0);
    check_unit(source, is_speed, quantity, unit);
    if (rest.starts_with('^')) throw InvalidInput(fmt::format("{} has a power of a unit", in_quotes(source)));
    text += fmt::format("*{:.15g}", found->metres / *unit);
    follows_value = false;
  }
  return text;
}

}  // namespace waveport::domain
