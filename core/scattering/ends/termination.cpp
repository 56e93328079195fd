#include <array>

#include "core/common/errors.h"
#include "core/scattering/ends/channel.h"

namespace waveport::scattering {

void Termination::log_derivatives(std::span<const Channel> channels, std::span<const Complex> k,
                                  std::span<Complex> z) const {
  const std::size_t terms = k.size() / channels.size();
  for (std::size_t j = 0; j < channels.size(); ++j)
    log_derivative(channels[j], k.subspan(j * terms, terms), z.subspan(j * terms, terms));
}

void Termination::factors(const Channel& /*channel*/, std::span<const Complex> /*k*/,
                          const Factors& /*factors*/) const {
  throw InvalidInput("no wave travels in that channel at any λ, so S has no entry for it");
}

double Termination::norm_beyond(const Channel& channel, Complex k) const {
  std::array<Complex, 2> z;
  log_derivative(channel, std::array{k, 0.5 / k}, z);
  return z[1].real();
}

}  // namespace waveport::scattering
