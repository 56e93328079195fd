#include "storage/codec/loads_codec.h"

#include "core/common/limits.h"
#include "core/scattering/ends/cusp.h"
#include "core/scattering/observation/drive.h"

namespace waveport::storage {
namespace {

using scattering::Channel;
using scattering::Site;

void assign(const auto& matrix, google::protobuf::RepeatedField<double>& out) {
  out.Assign(matrix.data(), matrix.data() + matrix.size());
}

void write_termination(const Channel& channel, bool is_first, stored::Channel& out) {
  double slowness = 1;
  if (const auto* end = dynamic_cast<const scattering::StraightEnd*>(channel.termination.get())) {
    slowness = end->slowness();
  } else if (!is_first) {
    return;
  } else if (const scattering::FreeSpace* space = space_of(channel)) {
    slowness = space->slowness();
    stored::Sphere& sphere = *out.mutable_sphere();
    assign(space->sphere.center, *sphere.mutable_center());
    assign(space->sphere.axes, *sphere.mutable_axes());
    sphere.set_radius(space->sphere.radius);
    sphere.set_parity(space->harmonics.choice.parity);
    sphere.set_degree(space->harmonics.choice.degree);
    sphere.set_turns(space->harmonics.choice.turns);
  } else {
    const auto& heights = dynamic_cast<const scattering::Cusp&>(*channel.termination).heights;
    out.mutable_cusp()->set_reference(heights.reference);
    out.mutable_cusp()->set_floor(heights.floor);
    out.mutable_cusp()->set_has_constant(heights.has_constant);
  }
  if (slowness != 1) out.set_slowness(slowness);
  if (channel.termination->gain() != 1) out.set_gain(channel.termination->gain());
}

/// Null if it is damaged.
std::shared_ptr<const scattering::Termination> read_termination(const stored::Channel& in, const stored::Model& model) {
  const double slowness = in.has_slowness() ? in.slowness() : 1;
  const double gain = in.has_gain() ? in.gain() : 1;
  if (in.has_cusp())
    return std::make_shared<scattering::Cusp>(
        scattering::Cusp::Heights{in.cusp().reference(), in.cusp().floor(), model.size(), in.cusp().has_constant()});
  if (!in.has_sphere()) return std::make_shared<scattering::StraightEnd>(slowness, gain);
  const stored::Sphere& sphere = in.sphere();
  if (sphere.center_size() != 3 || sphere.axes_size() != 3 * 3 || sphere.turns() < 0 || sphere.degree() < 0 ||
      std::cmp_greater(sphere.degree(), limits::kHarmonics.most))
    return nullptr;
  return std::make_shared<scattering::FreeSpace>(
      scattering::FreeSpace::Sphere{Eigen::Vector3d(sphere.center().data()), Eigen::Matrix3d(sphere.axes().data()),
                                    sphere.radius()},
      scattering::Harmonics::Choice{model.dimension(), sphere.parity(), sphere.degree(), sphere.turns()}, slowness,
      gain);
}

void write_site(const Site& site, stored::Site& out) {
  assign(site.place, *out.mutable_place());
  out.set_load(site.load);
  out.set_area(site.area);
  out.set_end(site.end);
  out.set_distance(site.distance);
  assign(site.modes, *out.mutable_modes());
}

bool read_sites(const google::protobuf::RepeatedPtrField<stored::Site>& in, const scattering::Response& data,
                std::vector<Site>& sites) {
  for (const stored::Site& site : in) {
    const std::span<const Channel> channels = channels_of_end(data, site.end());
    const bool has_modes =
        std::ranges::all_of(channels, [&](const Channel& channel) { return channel.mode <= site.modes_size(); });
    if (site.place_size() != 3 || site.load() >= data.point_loads || !has_modes) return false;
    sites.push_back({Eigen::Vector3d(site.place().data()), site.load(), site.area(), site.end(), site.distance(),
                     Eigen::Map<const Eigen::VectorXd>(site.modes().data(), site.modes_size())});
  }
  return true;
}

}  // namespace

void write_loads(const scattering::Response& response, stored::Discretisation& out) {
  for (const std::span<const Channel> end : response.by_end()) {
    for (const Channel& channel : end) {
      stored::Channel& entry = *out.add_channels();
      entry.set_end(channel.end);
      entry.set_mode(channel.mode);
      entry.set_threshold(channel.threshold);
      entry.set_index(channel.index);
      entry.set_cut(channel.cut);
      write_termination(channel, &channel == end.data(), entry);
    }
  }
  for (const Site& site : response.sources) write_site(site, *out.add_sources());
  for (const Site& site : response.probes) write_site(site, *out.add_probes());
}

int count_loads(const stored::Discretisation& in) {
  const auto is_load = [](const stored::Site& site) { return site.load() >= 0; };
  return in.channels_size() +
         static_cast<int>(std::ranges::count_if(in.sources(), is_load) + std::ranges::count_if(in.probes(), is_load));
}

bool read_loads(const stored::Discretisation& in, const stored::Model& model, scattering::Response& data) {
  for (const stored::Channel& entry : in.channels()) {
    if (entry.end() < 0 || entry.end() >= model.ends_size() || entry.index() < 0 || entry.index() > in.channels_size())
      return false;
    const bool is_first = data.channels.empty() || data.channels.back().end != entry.end();
    const Channel channel{
        entry.end(),   entry.mode(), entry.threshold(),
        entry.index(), entry.cut(),  is_first ? read_termination(entry, model) : data.channels.back().termination};
    if (!channel.termination ||
        (!channel.is_guided() && (channel.mode < 1 || channel.mode > count(space_of(channel)->harmonics.list))))
      return false;
    data.channels.push_back(channel);
  }
  data.point_loads = count_loads(in) - in.channels_size();
  return read_sites(in.sources(), data, data.sources) && read_sites(in.probes(), data, data.probes);
}

}  // namespace waveport::storage
