#include "core/scattering/ends/cusp.h"

#include <algorithm>

#include "core/scattering/ends/bessel.h"

namespace waveport::scattering {

void Cusp::log_derivative(const Channel& channel, std::span<const Complex> k, std::span<Complex> z) const {
  const double y = cut_height(channel);
  const law::Series root{{k.begin(), k.end()}};
  const law::Series r = root * root.constant(1 / heights.size);
  law::Series slope = r * r.constant(kI) + r.constant(0.5);  // y O′/O.
  if (!is_constant(channel)) {
    const law::Series lambda = r * r + r.constant(channel.threshold / square(heights.size));
    slope = decaying_wave(decay(channel) * y, lambda, std::abs(lambda[0])).slope - r.constant(decay(channel) * y);
  }
  for (int n = 0; n < count(z); ++n) z[n] = slope[n] * (heights.size * heights.reference / y);
}

void Cusp::factors(const Channel& channel, std::span<const Complex> k, const Factors& factors) const {
  if (!is_constant(channel)) return Termination::factors(channel, k, factors);
  const double rise = cut_height(channel) / heights.reference;
  const law::Series root{{k.begin(), k.end()}};
  const law::Series ir = root * root.constant(kI / heights.size);
  const law::Series exponent = ir * ir.constant(-std::log(rise));
  const law::Series phase = riccati(std::exp(exponent[0]), 0, 1, 0, exponent);
  const law::Series half = ir.constant(0.5);
  std::ranges::copy((phase * ir.constant(1 / std::sqrt(rise))).terms, factors.outgoing.begin());
  std::ranges::copy((phase * ir.constant(std::sqrt(rise)) * ir / (half + ir)).terms, factors.incoming.begin());
  std::ranges::copy(((ir - half) / ir).terms, factors.direct.begin());
}

Complex Cusp::beyond(const Channel& channel, Complex k, double distance) const {
  const double from = cut_height(channel);
  const double to = from + distance * heights.size;
  if (is_constant(channel)) return std::pow(to / from, 0.5 + kI * k / heights.size);
  const Complex lambda = (k * k + channel.threshold) / square(heights.size);
  const auto scaled = [&](double y) { return decaying_wave(decay(channel) * y, lambda, std::abs(lambda)).scaled; };
  return std::exp(decay(channel) * (from - to)) * scaled(to) / scaled(from);
}

}  // namespace waveport::scattering
