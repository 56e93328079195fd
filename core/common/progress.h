#pragma once

#include <functional>
#include <string_view>

namespace waveport {

/// Hears how far a stage has come, from 0 to 1. It stops the work by throwing, and may be called from any thread.
using Progress = std::function<void(std::string_view stage, double fraction)>;

inline void ignore_progress(std::string_view /*stage*/, double /*fraction*/) {}

}  // namespace waveport
