#include "core/solver/formulations/spheres.h"

#include "core/common/limits.h"

namespace waveport::solver {
namespace {

/// A source at this many radii stands for a plane wave.
constexpr double kPlaneWaveRadii = 1e6;
constexpr int kLeastDegree = 2;

}  // namespace

Sphere sphere_for(const Formulation& formulation, int end, const SphereDemands& demands) {
  const mesh::Opening& opening = formulation.openings[end];
  const domain::Domain& domain = formulation.domain;
  Sphere result{.modes = {.filling = domain.ends[end].filling}};
  result.modes.filling.potential *= square(domain.size);
  const double core = opening.width / 2;
  const double radius = core + demands.margin;
  const Complex kappa = std::sqrt(Complex(result.modes.eigenvalue_at(demands.band) + kRounding));
  const scattering::Hankel hankel{domain.dimension, static_cast<int>(limits::kHarmonics.most)};
  const auto attenuation = [&](double from, double to) -> Eigen::ArrayXd {
    to = std::min(to, kPlaneWaveRadii * from);
    return hankel.outward(kappa, from, to).cwiseAbs() * std::pow(to / from, (domain.dimension - 1) / 2.0);
  };
  Eigen::ArrayXd amplitudes = attenuation(core, radius);
  if (demands.incident_from) amplitudes = amplitudes.max(attenuation(radius, std::max(*demands.incident_from, radius)));
  const Eigen::ArrayXd errors = amplitudes * amplitudes.max(attenuation(radius, radius + demands.probe_gap));
  int degree = kLeastDegree;
  while (degree < hankel.degree &&
         (degree <= kappa.real() * radius || errors[degree + 1] > std::pow(10, -demands.digits)))
    ++degree;
  if (demands.degrees) degree = std::max(*demands.degrees - 1, 1);

  const int parity = domain.is_immersed() ? 0 : opening.walls[0].dirichlet ? -1 : 1;
  const int turns = std::min(demands.turns, degree);
  const double on_whole = domain.dimension == 2 ? 2 * degree + 1 : (2 * turns + 1) * (degree + 1) - turns * (turns + 1);
  limits::kHarmonics.check(parity == 0 ? on_whole : on_whole / 2, "harmonics would be needed on the sphere of a space",
                           "ask for a smaller λ or a looser tolerance");
  scattering::FreeSpace::Sphere sphere{.center = opening.at, .radius = radius};
  sphere.axes << opening.direction, opening.across(), opening.up;
  result.termination = std::make_shared<scattering::FreeSpace>(
      sphere, scattering::Harmonics::Choice{domain.dimension, parity, degree, turns}, result.modes.slowness(),
      result.modes.gain());
  result.modes.on_sphere = [space = result.termination](const mesh::Vector& point) {
    return space->towards(point - space->sphere.center);
  };
  for (const auto& [n, turn] : result.termination->harmonics.list) {
    result.modes.thresholds.push_back(n * (n + domain.dimension - 2) / square(radius));
    result.modes.turns.push_back(turn);
    result.amplitudes.push_back(std::min(amplitudes[n], 1.0));
  }
  return result;
}

}  // namespace waveport::solver
