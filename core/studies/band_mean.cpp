#include "core/studies/band_mean.h"

#include <array>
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

double a_weight(double hertz) {
  constexpr std::array kPoles{20.598997, 107.65265, 737.86223, 12194.217};
  constexpr double kReference = 1000;
  const auto response = [&](double f) {
    const auto pole = [&](int i) { return f * f + square(kPoles[i]); };
    return square(square(f * f) / (pole(0) * pole(3))) / (pole(1) * pole(2));
  };
  return response(hertz) / response(kReference);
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
