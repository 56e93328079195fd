#pragma once

#include <complex>
#include <string>

namespace waveport::client {

/// The shortest text that reads back as exactly `value`.
void append_exact(std::string& text, double value);
/// The same, where there is room for kMostExactBytes. Returns its end.
char* write_exact(char* out, double value);
inline constexpr int kMostExactBytes = 24;
[[nodiscard]] std::string exact(double value);

/// Only the digits that an absolute `error` leaves right, to within one unit of the last.
[[nodiscard]] std::string right_digits(double value, double error);
/// An imaginary part that is exactly 0 is left out.
[[nodiscard]] std::string right_digits(std::complex<double> value, double re_error, double im_error);

/// One digit, rounded up.
[[nodiscard]] std::string rough(double error);

/// −20 log₁₀ |S|; infinite where S is 0.
[[nodiscard]] double loss_in_decibels(double re, double im);

}  // namespace waveport::client
