#include "core/solver/adaptivity/pilot_drives.h"

#include "core/scattering/observation/drive.h"

namespace waveport::solver {
namespace {

using scattering::Matching;
using scattering::Site;

constexpr int kDrivenPoints = 4;
/// The field of a unit source is held to a tolerance relative to its size, or to this if that is more.
constexpr double kLeastGreen = 0.1;
/// Plane waves come from these angles to the polar axis. They are no round numbers, so each has every harmonic.
constexpr std::array kAngles{0.3, 1.2, 2.6};

/// A unit load at each of some sites, with phases that are spread evenly unless they are to be `alike`.
Eigen::VectorXcd loads_at(const scattering::Response& response, const std::vector<Site>& sites, bool of_walls,
                          bool alike) {
  Eigen::VectorXcd loads = Eigen::VectorXcd::Zero(response.loads());
  for (const Site& site : sites) {
    if (site.load >= 0 && (site.area > 0) == of_walls)
      loads[count(response.channels) + site.load] =
          alike ? 1 : std::polar(1.0, 2 * kPi * std::numbers::phi * site.load);
  }
  return loads;
}

void add_finite(PilotDrives::States& states, Matching::State state) {
  if (state.traces.allFinite() && state.amplitudes.allFinite()) states.push_back(std::move(state));
}

void add_plane_waves(const scattering::Response& response, const scattering::SheetPoint& point, const Matching& system,
                     double angle, PilotDrives::States& states) {
  for (const std::span<const scattering::Channel> end : response.by_end()) {
    const scattering::FreeSpace* space = space_of(end[0]);
    if (space == nullptr || end[0].threshold >= point.lambda().real()) continue;
    const scattering::Excitation wave{
        .kind = scattering::Excitation::Kind::kPlaneWave,
        .end = end[0].end,
        .direction = space->sphere.axes * Eigen::Vector3d(std::cos(angle), std::sin(angle), 0)};
    const scattering::Drive drive(response, point, wave, 1, space->hankel.dimension);
    add_finite(states, system.driven(drive.loads).times(std::numbers::sqrt2));
  }
}

}  // namespace

PilotDrives::PilotDrives(const SolveContext& context, const scattering::Response& response,
                         const scattering::Interval& range) {
  for (int step = 0; step < kDrivenPoints && context.span.observed; ++step) {
    const double lambda = std::lerp(range.high, range.low, static_cast<double>(step) / kDrivenPoints);
    const scattering::SheetPoint point = scattering::point_on({}, response.channels, lambda);
    const std::unique_ptr<Matching> system = response.match(point);
    if (!context.skips_harmonics) add_plane_waves(response, point, *system, kAngles[step % kAngles.size()], smooth);
    if (step > 0 && range.width() == 0) continue;
    const auto add = [&](States& states, const Eigen::VectorXcd& loads) {
      if (loads.isZero(0)) return false;
      const Matching::State state = system->driven(loads);
      // Only relative errors count. The real part of a point's field at its own place depends on the mesh.
      const Complex own = loads.dot(state.traces) / loads.squaredNorm();
      const double size = std::max({kLeastGreen, &states == &smooth ? std::abs(own) : std::abs(own.imag()),
                                    response.structure().has_r_matrix() ? state.amplitudes.norm() / loads.norm() : 0});
      const std::size_t before = states.size();
      add_finite(states, state.times(std::sqrt(2 / size)));
      return states.size() > before;
    };
    add(smooth, loads_at(response, response.sources, true, false));
    add(of_probes, loads_at(response, response.probes, false, false));
    if (!add(of_sources, loads_at(response, response.sources, false, true))) continue;
    const Matching::State& last = of_sources.back();
    smooth.push_back({last.traces.imag(), last.fluxes.imag(), last.amplitudes.imag()});
  }
}

}  // namespace waveport::solver
