#include "core/scattering/ends/free_space.h"

namespace waveport::scattering {

void FreeSpace::log_derivatives(std::span<const Channel> channels, std::span<const Complex> k,
                                std::span<Complex> z) const {
  const double path = slowness_ * sphere.radius;
  const std::size_t terms = k.size() / channels.size();
  if (terms == 1) {
    const std::vector<Complex> ratios = hankel.ratios(k[0] * path);
    for (int j = 0; j < count(channels); ++j)
      z[j] = (static_cast<double>(degree_of(channels[j])) - ratios[degree_of(channels[j])]) / path;
    return;
  }
  law::Series x{{k.begin(), k.begin() + static_cast<std::ptrdiff_t>(terms)}};
  for (Complex& term : x.terms) term *= path;
  const std::vector<law::Series> ratios = hankel.ratios(x);
  for (std::size_t j = 0; j < channels.size(); ++j) {
    const int n = degree_of(channels[j]);
    for (std::size_t r = 0; r < terms; ++r) z[j * terms + r] = (Complex(r == 0 ? n : 0) - ratios[n].terms[r]) / path;
  }
}

Complex FreeSpace::beyond(const Channel& channel, Complex k, double distance) const {
  return hankel.outward(k * slowness_, sphere.radius, sphere.radius + distance)[degree_of(channel)];
}

/// The product of the ratios below n is xⁿ H_n/H_0, and H_0 has no zeros. Where n is above |x|, that product turns as
/// e^{−ix} does, which is taken out.
std::pair<Complex, Complex> FreeSpace::log_denominator(std::span<const Channel> channels, Complex k, Complex slope,
                                                       double reach) const {
  const double path = slowness_ * sphere.radius;
  const law::Series x{{k * path, slope * path}};
  std::vector<std::pair<Complex, Complex>> products{{0, 0}};
  for (const law::Series& ratio : hankel.ratios(x))
    products.emplace_back(products.back().first + std::log(ratio[0]), products.back().second + ratio[1] / ratio[0]);
  std::pair<Complex, Complex> sum;
  for (const Channel& channel : channels) {
    const Complex turning = kI * std::min(degree_of(channel) / (reach * path), 1.0);
    sum.first += products[degree_of(channel)].first + turning * x[0];
    sum.second += products[degree_of(channel)].second + turning * x[1];
  }
  return sum;
}

Eigen::VectorXd FreeSpace::towards(const Eigen::Vector3d& direction) const {
  return harmonics.at(sphere.axes.transpose() * direction.normalized()) /
         std::pow(sphere.radius, (hankel.dimension - 1) / 2.0);
}

bool FreeSpace::faces(const Eigen::Vector3d& point) const {
  constexpr double kOnWall = 1e-9;  // Of the distance from the centre.
  const Eigen::Vector3d offset = point - sphere.center;
  return harmonics.choice.parity == 0 || offset.dot(sphere.axes.col(0)) >= -kOnWall * offset.norm();
}

Eigen::VectorXcd FreeSpace::empty_response(Complex k) const {
  const double path = slowness_ * sphere.radius;
  const std::vector<Complex> outgoing = hankel.ratios(k * path);
  const std::vector<Complex> regular = hankel.regular_ratios(k * path);
  Eigen::VectorXcd result(count(outgoing));
  for (int n = 0; n < result.size(); ++n) result[n] = path / (outgoing[n] - regular[n]);
  return result;
}

}  // namespace waveport::scattering
