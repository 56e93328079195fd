#pragma once

#include <map>
#include <optional>
#include <string>

#include "core/common/stopwatch.h"

namespace waveport::server {

/// Tells the time that a stage has left from how fast it has gone so far.
class TimeLeft {
 public:
  /// Nothing until the stage has gone far enough to tell.
  std::optional<double> seconds_left(std::string_view stage, double fraction) {
    // Less than this share says more about the start of a worker than about the work.
    constexpr double kLeastAdvance = 0.02;
    Start& start = starts_[std::string(stage)];
    if (fraction < start.last) start = {};  // The stage has begun again.
    start.last = fraction;
    if (!start.fraction) start.fraction = fraction;
    const double advance = fraction - *start.fraction;
    return advance >= kLeastAdvance ? std::optional(start.watch.seconds() * (1 - fraction) / advance) : std::nullopt;
  }

 private:
  struct Start {
    Stopwatch watch;
    std::optional<double> fraction;
    double last = 0;
  };

  std::map<std::string, Start> starts_;
};

}  // namespace waveport::server
