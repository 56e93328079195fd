#pragma once

#include <complex>
#include <string>
#include <string_view>
#include <vector>

#include "waveport/v1/scattering.pb.h"

/// The values of flags. Each function names `flag` in what it refuses.
namespace waveport::client {

[[nodiscard]] std::vector<std::string> split(std::string_view text, char separator);

[[nodiscard]] double parse_real(std::string_view text, std::string_view flag);
/// 2, -1, 1+0.1i, 1+0.1j, 3i.
[[nodiscard]] std::complex<double> parse_complex(std::string_view text, std::string_view flag);
/// A:B.
[[nodiscard]] std::pair<double, double> parse_interval(std::string_view text, std::string_view flag);
/// A:B:COUNT, or A:B:COUNT:log.
[[nodiscard]] v1::Range parse_range(std::string_view text, std::string_view flag);
/// A value, a comma list or a range.
[[nodiscard]] v1::Points parse_points(std::string_view text, std::string_view flag);
/// 1,2 or physical.
[[nodiscard]] v1::ThresholdSet parse_thresholds(std::string_view text, std::string_view flag);
/// END or END:MODE.
[[nodiscard]] v1::Port parse_port(const std::string& text, std::string_view flag);
/// NAME=REST.
[[nodiscard]] std::pair<std::string, std::string> parse_assignment(std::string_view text, std::string_view flag);

/// Protocol Buffers cannot carry other text in a string.
[[nodiscard]] std::string checked_text(std::string text, std::string_view what);

}  // namespace waveport::client
