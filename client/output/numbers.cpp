#include "client/output/numbers.h"

#include <fmt/compile.h>

#include <algorithm>
#include <array>
#include <numbers>

namespace waveport::client {

char* write_exact(char* out, double value) { return fmt::format_to(out, FMT_COMPILE("{}"), value); }

void append_exact(std::string& text, double value) {
  std::array<char, kMostExactBytes> buffer;
  text.append(buffer.data(), write_exact(buffer.data(), value) - buffer.data());
}

std::string exact(double value) { return fmt::format("{}", value); }

std::string right_digits(double value, double error) {
  if (error == 0) return fmt::format("{:.12g}", value + 0.0);
  const int last = static_cast<int>(std::ceil(std::log10(2 * error)));  // The power of ten of the last digit.
  const bool nothing = std::abs(value) < std::pow(10, last) / 2;
  if (nothing && (last > 0 || last < -15)) return last > 0 ? "?" : "0";
  const int first = nothing ? 0 : static_cast<int>(std::floor(std::log10(std::abs(value))));
  if (last <= 0 && first >= -5 && first < 9)
    return fmt::format("{:.{}f}", nothing ? 0 : value, std::min(-last, 14 - first));
  return fmt::format("{:.{}e}", value, std::clamp(first - last, 0, 14));
}

std::string right_digits(std::complex<double> value, double re_error, double im_error) {
  std::string text = right_digits(value.real(), re_error);
  if (value.imag() == 0) return text;
  const std::string imaginary = right_digits(value.imag(), im_error);
  return text + (imaginary[0] == '-' ? " - " + imaginary.substr(1) : " + " + imaginary) + "i";
}

std::string rough(double error) {
  if (error <= 0) return "0";
  const double unit = std::pow(10, std::floor(std::log10(error)));
  return fmt::format("{:.0e}", std::ceil(error / unit - 1e-9) * unit);
}

double loss_in_decibels(double re, double im) { return 0.0 - 10 / std::numbers::ln10 * std::log(re * re + im * im); }

}  // namespace waveport::client
