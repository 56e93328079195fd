#include "client/input/arguments.h"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <optional>

#include "client/failure.h"
#include "core/common/text.h"

namespace waveport::client {
namespace {

[[noreturn]] void expected(std::string_view what, std::string_view text, std::string_view flag) {
  refuse(fmt::format("{}: expected {}, not '{}'", flag, what, text));
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::optional<double> number(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, problem] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (problem != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::int64_t whole_number(std::string_view text, double most, std::string_view what, std::string_view flag) {
  const double value = number(text).value_or(0.5);
  if (value != std::round(value) || std::abs(value) > most) expected(what, text, flag);
  return static_cast<std::int64_t>(value);
}

}  // namespace

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  for (const char letter : text) letter == separator ? void(parts.emplace_back()) : parts.back().push_back(letter);
  return parts;
}

double parse_real(std::string_view text, std::string_view flag) {
  const std::optional<double> value = number(text);
  if (!value) expected(text.contains(',') ? "a number with a decimal point" : "a finite number", text, flag);
  return *value;
}

std::complex<double> parse_complex(std::string_view text, std::string_view flag) {
  std::string body(trimmed(text));
  if (body.starts_with('(') && body.ends_with(')')) body = body.substr(1, body.size() - 2);  // As Python prints it.
  if (!body.ends_with('i') && !body.ends_with('j')) return parse_real(body, flag);
  body.pop_back();
  std::size_t sign = body.find_last_of("+-");
  if (sign != std::string::npos && sign > 0 && (body[sign - 1] == 'e' || body[sign - 1] == 'E')) {
    sign = body.find_last_of("+-", sign - 1);
  }
  if (sign == std::string::npos) sign = 0;
  std::string imaginary = body.substr(sign);
  if (imaginary.size() > 1 && imaginary[1] == ' ') imaginary.erase(1, 1);
  if (imaginary.empty() || imaginary == "+" || imaginary == "-") imaginary += '1';
  const std::optional<double> re = sign == 0 ? 0 : number(body.substr(0, sign));
  const std::optional<double> im = number(imaginary);
  if (!re || !im) expected("a number such as 2, -1 or 1+0.1i", text, flag);
  return {*re, *im};
}

std::pair<double, double> parse_interval(std::string_view text, std::string_view flag) {
  const std::vector<std::string> parts = split(text, ':');
  if (parts.size() != 2) expected("A:B", text, flag);
  return {parse_real(parts[0], flag), parse_real(parts[1], flag)};
}

v1::Range parse_range(std::string_view text, std::string_view flag) {
  const std::vector<std::string> parts = split(text, ':');
  const bool is_logarithmic = parts.size() == 4 && trimmed(parts[3]) == "log";
  if (parts.size() != 3 && !is_logarithmic) expected("A:B:COUNT or A:B:COUNT:log", text, flag);
  const std::complex<double> start = parse_complex(parts[0], flag);
  const std::complex<double> stop = parse_complex(parts[1], flag);
  v1::Range range;
  range.set_logarithmic(is_logarithmic);
  if (is_logarithmic && std::min(start.real(), stop.real()) <= 0)
    expected("positive ends for a logarithmic range", text, flag);
  range.set_start(start.real());
  range.set_start_im(start.imag());
  range.set_stop(stop.real());
  range.set_stop_im(stop.imag());
  range.set_count(whole_number(parts[2], 1e18, "a whole number as the count", flag));
  if (range.count() < 1) expected("a count of at least 1", parts[2], flag);
  return range;
}

v1::Points parse_points(std::string_view text, std::string_view flag) {
  v1::Points points;
  if (text.contains(':')) {
    *points.mutable_range() = parse_range(text, flag);
    return points;
  }
  for (const std::string& part : split(text, ',')) {
    const std::complex<double> value = parse_complex(part, flag);
    points.add_values(value.real());
    points.add_values_im(value.imag());
  }
  return points;
}

v1::ThresholdSet parse_thresholds(std::string_view text, std::string_view flag) {
  v1::ThresholdSet set;
  if (text == "physical" || text == "Physical") return set;
  for (const std::string& part : split(text, ',')) {
    set.add_indices(static_cast<int>(whole_number(part, 2e9, "threshold indices such as 1,2", flag)));
  }
  return set;
}

v1::Port parse_port(const std::string& text, std::string_view flag) {
  const std::size_t colon = checked_text(text, flag).rfind(':');
  const bool has_mode =
      colon != std::string::npos && text.find_first_not_of("0123456789", colon + 1) == std::string::npos;
  v1::Port port;
  port.set_end(has_mode ? text.substr(0, colon) : text);
  if (has_mode)
    port.set_mode(static_cast<int>(
        whole_number(text.substr(colon + 1), std::numeric_limits<int>::max(), "END or END:MODE", flag)));
  if (has_mode && port.mode() == 0) refuse(fmt::format("{}: modes count from 1", flag));
  return port;
}

std::pair<std::string, std::string> parse_assignment(std::string_view text, std::string_view flag) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos || equals == 0 || !is_utf8(text)) expected("NAME=VALUE", text, flag);
  return {std::string(trimmed(text.substr(0, equals))), std::string(text.substr(equals + 1))};
}

std::string checked_text(std::string text, std::string_view what) {
  if (!is_utf8(text)) refuse(fmt::format("{} is not UTF-8 text", what));
  return text;
}

}  // namespace waveport::client
