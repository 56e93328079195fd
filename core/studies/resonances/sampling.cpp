#include "core/studies/resonances/sampling.h"

#include <algorithm>

namespace waveport::resonance {
namespace {

/// A resonance that is wider than this many steps is drawn well enough by the sweep itself.
constexpr double kNarrowSteps = 8;
/// Nor is one narrow whose width is this share of |λ|, however few the points are.
constexpr double kNarrowShare = 0.1;
/// Steps in the phase of a resonance, which turns by π.
constexpr int kPhaseSteps = 32;
/// Beyond this many widths the points double their distance, until they meet the sweep's own.
constexpr double kWingWidths = 16;

}  // namespace

double narrow_width(double low, double high, double points) {
  return std::min(kNarrowSteps * (high - low) / points, kNarrowShare * std::max(std::abs(low), std::abs(high)));
}

std::vector<double> points_across(const std::vector<Zero>& zeros, double width) {
  std::vector<double> lambdas;

  for (const Zero& zero : zeros) {
    const double half_width = std::abs(zero.lambda.imag());
    if (zero.kind != Kind::kResonance || half_width == 0) continue;
    const double center = zero.lambda.real();
    for (int step = 1 - kPhaseSteps / 2; step < kPhaseSteps / 2; ++step) {
      lambdas.push_back(center + half_width * std::tan(kPi * step / kPhaseSteps));
    }
    for (double wing = kWingWidths * half_width; wing < width; wing *= 2) {
      lambdas.insert(lambdas.end(), {center - wing, center + wing});
    }
  }
  return lambdas;
}

}  // namespace waveport::resonance
