#include "core/document/shapes/rounding.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

namespace waveport::domain {
namespace {

/// Programs that keep every digit write at least this many.
constexpr int kAllDigits = 15;

/// The number of digits in the shortest decimal that reads back as `value`, and the power of ten of the last.
std::pair<int, int> digits_of(double value) {
  constexpr std::size_t kLongestDouble = 32;
  std::array<char, kLongestDouble> text{};
  char* const end = std::to_chars(text.begin(), text.end(), std::abs(value), std::chars_format::scientific).ptr;
  const char* const mark = std::find(text.data(), end, 'e');
  const int digits = std::max(1, static_cast<int>(mark - text.data()) - 1);
  int exponent = 0;
  std::from_chars(mark + (mark[1] == '+' ? 2 : 1), end, exponent);
  return {digits, exponent - digits + 1};
}

}  // namespace

double rounding_of(const std::vector<Point>& points) {
  std::pair<int, int> longest{0, 0};
  double largest = 0;
  bool single = true;
  for (const Point& point : points) {
    for (const double coordinate : point) {
      largest = std::max(largest, std::abs(coordinate));
      single = single && largest <= std::numeric_limits<float>::max() && static_cast<float>(coordinate) == coordinate;
      if (coordinate != 0) longest = std::max(longest, digits_of(coordinate));
      if (!single && longest.first >= kAllDigits) return 0;
    }
  }
  return std::max(single ? largest * std::numeric_limits<float>::epsilon() / 2 : 0, std::pow(10.0, longest.second) / 2);
}

}  // namespace waveport::domain
