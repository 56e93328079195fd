#pragma once

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <string>

namespace waveport::client {

/// One line on standard error, if that is a terminal.
class ProgressBar {
 public:
  ProgressBar() = default;
  ~ProgressBar() { clear(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  void show(const std::string& stage, double fraction) {
    if (isatty(STDERR_FILENO) == 0) return;
    constexpr int kWidth = 30;
    const int filled = std::clamp(static_cast<int>(fraction * kWidth), 0, kWidth);
    fmt::print(stderr, "\r[{:<{}}] {:3.0f}% {}\x1b[K", std::string(filled, '#'), kWidth, 100 * fraction, stage);
    shown_ = true;
  }

  void clear() {
    if (shown_) std::fputs("\r\x1b[K", stderr);
    shown_ = false;
  }

 private:
  bool shown_ = false;
};

}  // namespace waveport::client
