#pragma once

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

namespace waveport::client {

/// One line on standard error, if that is a terminal.
class ProgressBar {
 public:
  ProgressBar() = default;
  ~ProgressBar() { clear(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void show(const std::string& stage, double fraction, std::optional<double> seconds_left = {}) {
    if (isatty(STDERR_FILENO) == 0) return;
    constexpr int kWidth = 30;
    const int filled = std::clamp(static_cast<int>(fraction * kWidth), 0, kWidth);
    fmt::print(stderr, "\r[{:<{}}] {:3.0f}% {}{}\x1b[K", std::string(filled, '#'), kWidth, 100 * fraction, stage,
               seconds_left ? time_left(*seconds_left) : "");
    shown_ = true;
  }

  void clear() {
    if (shown_) std::fputs("\r\x1b[K", stderr);
    shown_ = false;
  }

 private:
  static std::string time_left(double seconds) {
    constexpr double kMinute = 60;
    if (seconds < 2 * kMinute) return fmt::format(", {:.0f} s left", std::ceil(seconds));
    return fmt::format(", {:.0f} min left", seconds / kMinute);
  }

  bool shown_ = false;
};

}  // namespace waveport::client
