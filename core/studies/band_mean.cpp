#include "core/studies/band_mean.h"

#include <array>
#include <map>
#include <utility>

#include "core/common/numbers.h"

namespace waveport::study {
namespace {

/// The nominal centres of the thirds in one decade.
constexpr std::array kNominal{100, 125, 160, 200, 250, 315, 400, 500, 630, 800};
/// Fejér's second rule has one node fewer than this, and holds the rule of half as many. Neither has a node at an end,
/// where S may be at a threshold.
constexpr int kAngles = 16;
constexpr int kMostBandHalvings = 24;
/// The scan of a window starts from as many samples as its basis has vectors, and that of any range from at least this
/// many.
constexpr double kLeastScanSteps = 6;
/// A sample dips if it lies this far below the chord of its neighbours. A narrow zero anywhere between evenly spaced
/// samples takes one of them 0.55 or more below it.
constexpr double kLeastDip = 0.15;
/// A dip is followed down to this share of λ. A narrower one is taken for a trapped mode.
constexpr double kNarrowestDip = 1e-10;
/// So many steps of the scan make one of the integral, whose rule has more than twice as many nodes.
constexpr int kScanStepsPerBreak = 6;

/// The weight of node j of Fejér's second rule on so many angles, for an interval of unit length.
double weight(int j, int angles) {
  const double angle = kPi * j / angles;
  double sum = 0;
  for (int odd = 1; odd < angles; odd += 2) sum += std::sin(odd * angle) / odd;
  return 2 * std::sin(angle) * sum / angles;
}

}  // namespace

std::vector<Band> standard_bands(double lowest, double highest, int thirds) {
  std::vector<Band> bands;
  const int tenths = count(kNominal);
  for (auto n = static_cast<int>(std::floor(tenths * std::log10(lowest))) - 1; n <= tenths * std::log10(highest) + 1;
       ++n) {
    const int digit = (n % tenths + tenths) % tenths;
    const int decade = (n - digit) / tenths;
    const double nominal = kNominal.at(digit) * std::pow(10, decade) / kNominal[0];
    if (n % thirds != 0 || nominal < lowest || nominal > highest) continue;
    bands.push_back({nominal, std::pow(10, (n - thirds / 2.0) / tenths), std::pow(10, (n + thirds / 2.0) / tenths)});
  }
  return bands;
}

std::vector<double> resonance_breaks(const scattering::Response& response, const scattering::Interval& range) {
  if (range.width() <= 0) return {};
  const double share = range.width() / response.window.value_or(scattering::Window{range}).width();
  const int steps = static_cast<int>(std::max(share * response.terms(), kLeastScanSteps));
  std::vector<double> fresh;
  // A sample beyond each end lets a dip at the end show.
  for (int i = -1; i <= steps + 1; ++i)
    fresh.push_back(std::max(std::lerp(range.low, range.high, static_cast<double>(i) / steps), range.low / 2));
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
  std::vector<double> breaks{range.low, range.high};
  for (int index = 0; const auto& [lambda, value] : scan) {
    if (range.contains(lambda) && index++ % kScanStepsPerBreak == 0) breaks.push_back(lambda);
  }
  return breaks;
}

Uncertain mean_of(const std::function<std::vector<Uncertain>(const std::vector<double>&)>& function,
                  const std::vector<double>& breaks, double tolerance) {
  std::vector<std::pair<double, double>> steps;
  for (int i = 1; i < count(breaks); ++i) steps.emplace_back(breaks[i - 1], breaks[i]);
  Uncertain mean;
  for (int halvings = 0; !steps.empty(); ++halvings) {
    std::vector<double> places;
    for (const auto& [from, to] : steps) {
      for (int j = 1; j < kAngles; ++j) places.push_back(std::lerp(from, to, (1 - std::cos(kPi * j / kAngles)) / 2));
    }
    const std::vector<Uncertain> samples = function(places);
    const Eigen::ArrayXd zero = Eigen::ArrayXd::Zero(samples[0].values.size());
    if (halvings == 0) mean = {zero, zero};
    auto sample = samples.begin();
    for (const auto& [from, to] : std::exchange(steps, {})) {
      Uncertain fine{zero, zero};
      Eigen::ArrayXd rough = zero;
      for (int j = 1; j < kAngles; ++j, ++sample) {
        fine.values += weight(j, kAngles) * sample->values;
        fine.errors += weight(j, kAngles) * sample->errors;
        if (j % 2 == 0) rough += weight(j / 2, kAngles / 2) * sample->values;
      }
      const Eigen::ArrayXd change = (fine.values - rough).abs();
      if (halvings < kMostBandHalvings && (change > fine.errors + tolerance * fine.values.abs() + kRounding).any()) {
        steps.insert(steps.end(), {{from, (from + to) / 2}, {(from + to) / 2, to}});
        continue;
      }
      const double share = (to - from) / (breaks.back() - breaks.front());
      mean.values += share * fine.values;
      mean.errors += share * (fine.errors + change);
    }
  }
  return mean;
}

}  // namespace waveport::study
