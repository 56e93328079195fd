#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace waveport::mesh {

/// A rising, piecewise linear function that starts at 0. Beyond its table it keeps the nearest slope.
class RisingTable {
 public:
  explicit RisingTable(double start) : arguments_{start} {}

  /// Continues it as far as `argument`, with a positive slope.
  void extend(double argument, double slope) {
    values_.push_back(values_.back() + slope * (argument - arguments_.back()));
    arguments_.push_back(argument);
  }

  [[nodiscard]] double at(double argument) const { return look_up(arguments_, values_, argument); }
  [[nodiscard]] double inverse(double value) const { return look_up(values_, arguments_, value); }
  [[nodiscard]] double slope(double argument) const {
    const std::size_t i = step_of(arguments_, argument);
    return (values_[i] - values_[i - 1]) / (arguments_[i] - arguments_[i - 1]);
  }

 private:
  static std::size_t step_of(const std::vector<double>& list, double key) {
    return std::lower_bound(list.begin() + 1, list.end() - 1, key) - list.begin();
  }

  static double look_up(const std::vector<double>& from, const std::vector<double>& to, double key) {
    const std::size_t i = step_of(from, key);
    return from[i] > from[i - 1] ? std::lerp(to[i - 1], to[i], (key - from[i - 1]) / (from[i] - from[i - 1])) : to[i];
  }

  std::vector<double> arguments_, values_{0};
};

}  // namespace waveport::mesh
