#include "core/studies/resonances/axis_scan.h"

#include <map>
#include <utility>

namespace waveport::resonance {
namespace {

/// The scan of a window starts from as many samples as its basis has vectors, and that of any range from at least this
/// many.
constexpr double kLeastScanSteps = 6;
/// A sample dips if it lies this far below the chord of its neighbours. A narrow zero anywhere between evenly spaced
/// samples takes one of them 0.55 or more below it.
constexpr double kLeastDip = 0.15;
/// A dip is followed down to this share of λ. A narrower one is taken for a trapped mode.
constexpr double kNarrowestDip = 1e-10;

}  // namespace

std::vector<double> scan_for_resonances(const scattering::Response& response, const scattering::Interval& range) {
  if (range.width() <= 0) return {};
  const double share = range.width() / response.window.value_or(scattering::Window{range}).width();
  const int steps = static_cast<int>(std::max(share * response.terms(), kLeastScanSteps));
  std::vector<double> fresh;
  // A sample beyond each end lets a dip at the end show.
  for (int i = -1; i <= steps + 1; ++i)
    fresh.push_back(std::max(std::lerp(range.low, range.high, static_cast<double>(i) / steps),
                             range.low - std::abs(range.low) / 2));
  std::map<double, double> scan;
  while (!fresh.empty()) {
    for (const double lambda : std::exchange(fresh, {})) {
      if (!scan.contains(lambda))
        scan[lambda] = response.match(scattering::point_on({}, response.channels, lambda))->log_determinant().real();
    }
    for (auto here = std::next(scan.begin()); std::next(here) != scan.end(); ++here) {
      const auto [left, before] = *std::prev(here);
      const auto [right, after] = *std::next(here);
      const double chord = std::lerp(before, after, (here->first - left) / (right - left));
      if (chord - here->second > kLeastDip && right - left > kNarrowestDip * right)
        fresh.insert(fresh.end(), {(left + here->first) / 2, (here->first + right) / 2});
    }
  }
  std::vector<double> samples{range.low};
  for (const auto& [lambda, value] : scan) {
    if (range.low < lambda && lambda < range.high) samples.push_back(lambda);
  }
  samples.push_back(range.high);
  return samples;
}

}  // namespace waveport::resonance
