#include "core/scattering/ends/channel.h"

namespace waveport::scattering {

const std::shared_ptr<const StraightEnd>& StraightEnd::empty() {
  static const auto end = std::make_shared<const StraightEnd>();
  return end;
}

void StraightEnd::log_derivative(const Channel& /*channel*/, std::span<const Complex> k, std::span<Complex> z) const {
  for (int r = 0; r < count(k); ++r) z[r] = kI * k[r];
}

void StraightEnd::factors(const Channel& channel, std::span<const Complex> k, const Factors& factors) const {
  const double path = slowness_ * channel.cut;
  const std::span<Complex> phase = factors.outgoing;
  phase[0] = std::polar(k[0].imag() == 0 ? 1 : std::exp(k[0].imag() * path), -k[0].real() * path);
  // The exponential f of a series g has n f_n = Σ r g_r f_{n−r}.
  for (int n = 1; n < count(k); ++n) {
    Complex sum = 0;
    for (int r = 1; r <= n; ++r) sum += static_cast<double>(r) * k[r] * phase[n - r];
    phase[n] = -kI * sum * (path / n);
  }
  for (int n = 0; n < count(k); ++n) {
    factors.incoming[n] = phase[n];
    factors.direct[n] = n == 0 ? 1 : 0;
  }
}

Complex StraightEnd::beyond(const Channel& /*channel*/, Complex k, double distance) const {
  return std::exp(kI * k * (slowness_ * distance));
}

}  // namespace waveport::scattering
