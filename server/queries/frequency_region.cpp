#include "server/queries/frequency_region.h"

#include <fmt/format.h>
#include <algorithm>

namespace waveport::server {
namespace {

/// Below the least, Re λ would be negative. A lower default would list more broad resonances, and search a taller
/// rectangle.
constexpr double kLeastQ = 0.5, kDefaultQ = 5;

}  // namespace

double wavenumber_of_unit(v1::Variable variable, std::optional<double> wave_speed) {
  if (variable == v1::VARIABLE_K) return 1;
  if (variable != v1::VARIABLE_FREQUENCY) throw InvalidInput("the variable must be k or the frequency");
  if (!wave_speed) throw InvalidInput("a frequency needs 'wave_speed' in the domain, in its length unit per second");
  return 2 * kPi / *wave_speed;
}

FrequencyRegion::FrequencyRegion(const v1::Passband& given, std::optional<double> wave_speed)
    : unit_(wavenumber_of_unit(given.interval().variable(), wave_speed)),
      low_(unit_ * given.interval().min()),
      high_(unit_ * given.interval().max()),
      slope_(1 / (2 * (given.has_min_q() ? given.min_q() : kDefaultQ))) {
  if (!(low_ >= 0 && low_ < high_ && std::isfinite(high_)))
    throw InvalidInput(fmt::format("the range {:g}:{:g} must be finite, must rise, and must not be negative",
                                   given.interval().min(), given.interval().max()));
  if (given.has_min_q() && !(given.min_q() >= kLeastQ && std::isfinite(given.min_q())))
    throw InvalidInput(fmt::format("the least Q must be at least {}, but is {:g}", kLeastQ, given.min_q()));
}

resonance::Box FrequencyRegion::region(bool only_decaying) const {
  const double height = 2 * slope_ * square(high_);
  return {{square(low_) * (1 - square(slope_)), -height}, {square(high_), only_decaying ? 0 : height}};
}

void FrequencyRegion::narrow(resonance::SearchResult& result) const {
  std::erase_if(result.zeros, [&](const resonance::Zero& zero) {
    const Complex k = std::sqrt(zero.lambda);
    const double error = zero.error / (2 * std::abs(k) + std::sqrt(zero.error));
    return k.real() < low_ - error || k.real() > high_ + error || std::abs(k.imag()) > slope_ * k.real() + error;
  });
  std::ranges::stable_sort(result.zeros, {}, [](const resonance::Zero& zero) { return std::sqrt(zero.lambda).real(); });
  // The point of a rectangle that has the highest Q is the rightmost of those nearest the axis.
  std::erase_if(result.doubts, [&](const resonance::Doubt& doubt) {
    const Complex k = std::sqrt(Complex(doubt.region.high.real(), doubt.region.folded().low.imag()));
    return k.imag() > slope_ * k.real();
  });
}

}  // namespace waveport::server
