#include "core/scattering/network/junctions.h"

namespace waveport::scattering {
namespace {

Complex value_of(Complex number) { return number; }
Complex value_of(const law::Series& series) { return series[0]; }
Complex exp_of(Complex number) { return std::exp(number); }
law::Series exp_of(const law::Series& series) { return riccati(std::exp(series[0]), 0, 1, 0, series); }
Complex log_of(Complex number) { return std::log(number); }
law::Series log_of(const law::Series& series) {
  return composed(std::log(series[0]), series.constant(1) / series, series);
}

/// 1 if a wave with this k goes out, as continued from above the real axis; otherwise −1.
double outward_sign(Complex k, double threshold, Complex lambda, double base) {
  const Complex outgoing =
      continued_root(threshold, std::max(base, lambda.real()), lambda - std::max(base, lambda.real()));
  return (k * std::conj(outgoing)).real() < 0 ? -1 : 1;
}

}  // namespace

template <typename Number>
Junctions<Number>::Junctions(const Network& network, const std::vector<Number>& k, Complex lambda, double base)
    : log_factor(law::constant_like(k[0], 0)) {
  const auto constant = [&](Complex value) { return law::constant_like(k[0], value); };
  const auto admittance = [&](const Network::Port& port) { return k[port.branch] * constant(square(port.gain)); };
  const auto is_smooth = [&](const Network::Port& port) {
    return port.branch == network.ports[port.opposite].branch && port.gain == network.ports[port.opposite].gain;
  };
  std::vector<Number> turns;  // t.
  turns.reserve(network.ports.size());
  diagonal.assign(network.ports.size(), constant(1));
  for (int i = 0; const Network::Port& port : network.ports) {
    const Number phase = k[port.branch] * constant(kI * port.path);
    const Number& t = turns.emplace_back(exp_of(phase));
    log_factor = log_factor - phase;
    if (port.load >= 0) {
      // With the other sign of k, α is the wave that goes out.
      const Channel& channel = network.channels[port.load];
      const Number sign = constant(outward_sign(value_of(k[port.branch]), channel.threshold, lambda, base));
      const Number zeta = network.load_of(port.load).impedance(channel, sign * k[port.branch]);
      diagonal[i] = zeta + sign;
      entries.push_back({i, i, (zeta - sign) * t * t});
    } else if (port.opposite < 0) {
      entries.push_back({i, i, t * t});
    } else if (is_smooth(port)) {
      if (i < port.opposite) log_factor = log_factor - log_of(k[port.branch]);
    } else {
      const Network::Port& other = network.ports[port.opposite];
      const Number sum = admittance(port) + admittance(other);
      entries.push_back({i, i, (admittance(port) - admittance(other)) / sum * t * t});
      if (i < port.opposite) log_factor = log_factor + log_of(sum / (k[port.branch] * k[other.branch]));
    }
    ++i;
  }
  for (const auto& [to, from, share] : network.crossings) {
    const Network::Port& port = network.ports[to];
    const Network::Port& other = network.ports[from];
    Number value = turns[to] * turns[from] * diagonal[to] * constant(share);
    if (port.opposite >= 0 && !is_smooth(port))
      value = value * k[other.branch] * constant(2 * port.gain * other.gain) / (admittance(port) + admittance(other));
    entries.push_back({to, from, std::move(value)});
  }
  for (int branch = 0; branch < count(k); ++branch) {
    if (const double states = network.branches[branch].states; states != 0)
      log_factor = log_factor + log_of(k[branch]) * constant(states);
  }
}

template struct Junctions<Complex>;
template struct Junctions<law::Series>;

}  // namespace waveport::scattering
