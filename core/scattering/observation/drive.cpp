#include "core/scattering/observation/drive.h"

namespace waveport::scattering {

std::span<const Channel> channels_of_end(const Response& data, int end) {
  return std::ranges::equal_range(data.channels, end, {}, &Channel::end);
}

std::optional<Site> site_in_space(std::span<const Channel> channels, const Eigen::Vector3d& place) {
  // The cells of a solid follow the sphere only so closely, and the harmonics hold a little way within it too.
  constexpr double kWithinCut = 1e-3;
  for (const Channel& channel : channels) {
    const FreeSpace* space = channel.mode == 1 ? space_of(channel) : nullptr;
    if (space == nullptr || !space->faces(place)) continue;
    const double distance = (place - space->sphere.center).norm() - space->sphere.radius;
    if (distance >= -kWithinCut * space->sphere.radius)
      return Site{.place = place,
                  .end = channel.end,
                  .distance = distance,
                  .modes = space->towards(place - space->sphere.center)};
  }
  return std::nullopt;
}

Eigen::VectorXcd waves_at(const Response& data, const SheetPoint& point, const Site& site) {
  const std::span<const Channel> channels = channels_of_end(data, site.end);
  const Complex* k = point.k.data() + (channels.data() - data.channels.data());
  Eigen::VectorXcd waves(count(channels));
  const FreeSpace* space = channels.empty() ? nullptr : space_of(channels[0]);
  Eigen::VectorXcd by_degree;
  if (space != nullptr)
    by_degree =
        space->hankel.outward(*k * space->slowness(), space->sphere.radius, space->sphere.radius + site.distance);
  for (int j = 0; j < count(channels); ++j) {
    const Termination& termination = *channels[j].termination;
    waves[j] = site.modes[channels[j].mode - 1] / termination.gain() *
               (space != nullptr ? by_degree[space->degree_of(channels[j])]
                                 : termination.beyond(channels[j], k[j], site.distance));
  }
  return waves;
}

Drive::Drive(const Response& data, const SheetPoint& point, const Excitation& excitation, double size, int dimension)
    : loads(Eigen::VectorXcd::Zero(data.loads())),
      known(Eigen::VectorXcd::Zero(point.k.size())),
      data_(data),
      point_(point),
      excitation_(excitation) {
  if (excitation.kind == Excitation::Kind::kMode) send_mode();
  if (excitation.kind == Excitation::Kind::kPlaneWave) send_plane_wave();
  if (excitation.kind == Excitation::Kind::kSources) sound_sources(size, dimension);
}

int Drive::first_of(int end) const {
  return static_cast<int>(channels_of_end(data_, end).data() - data_.channels.data());
}

/// An incoming wave I loads the cut with I′ − zI.
void Drive::send_mode() {
  const std::span<const Channel> channels = channels_of_end(data_, excitation_.end);
  const Channel& channel = *std::ranges::find(channels, excitation_.mode, &Channel::mode);
  const std::ptrdiff_t j = &channel - data_.channels.data();
  Complex outgoing, incoming, direct, z;  // NOLINT(readability-isolate-declaration)
  channel.termination->factors(channel, {&point_.k[j], 1}, {{&outgoing, 1}, {&incoming, 1}, {&direct, 1}});
  channel.termination->log_derivative(channel, {&point_.k[j], 1}, {&z, 1});
  incoming *= channel.termination->gain();
  std::tie(channel_, multiple_) = std::pair(static_cast<int>(j), -2.0 * incoming);
  loads[j] = z * multiple_;
  known[j] = incoming * (2.0 - direct);
}

Matching::State Drive::solved(const Matching& system) const {
  return channel_ >= 0 ? system.state(channel_).times(multiple_) : system.driven(loads);
}

/// A plane wave is the field of a source that is infinitely far away.
void Drive::send_plane_wave() {
  const std::span<const Channel> channels = channels_of_end(data_, excitation_.end);
  const FreeSpace& space = *space_of(channels[0]);
  const Complex kappa = point_.k[first_of(excitation_.end)] * space.slowness();
  const Eigen::VectorXd harmonics = space.towards(excitation_.direction);
  const Eigen::VectorXcd far = space.hankel.far_field(kappa, space.sphere.radius);
  const Complex strength = std::exp(-kI * kappa * excitation_.direction.dot(space.sphere.center - excitation_.origin)) *
                           space.stiffness() / (space.gain() * space.hankel.far_green(kappa));
  Eigen::VectorXcd own(count(channels));
  for (int j = 0; j < own.size(); ++j)
    own[j] = strength * harmonics[channels[j].mode - 1] * far[space.degree_of(channels[j])];
  add_incident(excitation_.end, own);
}

void Drive::sound_sources(double size, int dimension) {
  strengths.resize(count(data_.sources));
  for (int i = 0; i < strengths.size(); ++i) {
    const Site& site = data_.sources[i];
    strengths[i] = excitation_.strengths[i].at(point_.root / size) * (site.area > 0    ? size * site.area
                                                                      : dimension == 2 ? 1
                                                                                       : 1 / size);
    if (site.load >= 0) loads[point_.k.size() + site.load] = strengths[i];
    if (site.load < 0 && strengths[i] != 0.0) add_incident(site.end, strengths[i] * waves_at(data_, point_, site));
  }
  scale = strengths.cwiseAbs().sum();
}

void Drive::add_incident(int end, const Eigen::VectorXcd& own) {
  const int first = first_of(end);
  const FreeSpace& space = *space_of(data_.channels[first]);
  const Eigen::VectorXcd empty = space.empty_response(point_.k[first]);
  loads.segment(first, own.size()) += own;
  for (int j = 0; j < own.size(); ++j) known[first + j] += empty[space.degree_of(data_.channels[first + j])] * own[j];
}

Complex Drive::incident(const Site& site) const {
  const std::span<const Channel> channels = channels_of_end(data_, site.end);
  const int first = first_of(site.end);
  Complex sum = 0;
  if (channels.empty() || channels[0].is_guided()) {
    for (int j = 0; j < count(channels); ++j) {
      const Termination& termination = *channels[j].termination;
      if (known[first + j] != 0.0)
        sum += known[first + j] * site.modes[channels[j].mode - 1] / termination.gain() *
               termination.beyond(channels[j], -point_.k[first + j], site.distance);
    }
    return sum;
  }
  const FreeSpace& space = *space_of(channels[0]);
  const Complex kappa = point_.k[first] * space.slowness();
  if (excitation_.kind == Excitation::Kind::kPlaneWave && excitation_.end == site.end) {
    return space.with_image(site.place, [&](const Eigen::Vector3d& place) {
      return std::exp(-kI * kappa * excitation_.direction.dot(place - excitation_.origin));
    });
  }
  for (int i = 0; i < strengths.size(); ++i) {
    if (data_.sources[i].end != site.end || strengths[i] == 0.0) continue;
    sum += strengths[i] / space.stiffness() * space.with_image(site.place, [&](const Eigen::Vector3d& place) {
      constexpr double kOwnPlace = 1e-12;
      const double distance = (place - data_.sources[i].place).norm();
      if (distance > kOwnPlace) return space.hankel.green(kappa, distance);
      return Complex(0, space.hankel.dimension == 3 ? kappa.real() / (4 * kPi) : kappa.real() > 0 ? 1.0 / 4 : 0);
    });
  }
  return sum;
}

Complex Drive::direct(int end, const Eigen::Vector3d& direction) const {
  Complex sum = 0;
  for (int i = 0; i < strengths.size(); ++i) {
    if (data_.sources[i].end != end) continue;
    const FreeSpace& space = *space_of(data_.channels[first_of(end)]);
    const Complex kappa = point_.k[first_of(end)] * space.slowness();
    sum += strengths[i] / space.stiffness() * space.hankel.far_green(kappa) *
           space.with_image(data_.sources[i].place, [&](const Eigen::Vector3d& place) {
             return std::exp(-kI * kappa * direction.dot(place - space.sphere.center));
           });
  }
  return sum;
}

}  // namespace waveport::scattering
