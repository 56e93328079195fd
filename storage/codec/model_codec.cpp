#include "storage/codec/model_codec.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "storage/model.pb.h"

namespace waveport::storage {
namespace {

using scattering::Coverage;
using scattering::EigenData;
using scattering::Provenance;

void write(const Coverage& coverage, stored::Coverage& out) {
  out.set_band(coverage.band);
  out.set_tolerance(coverage.tolerance);
  out.set_depth(coverage.depth);
  const scattering::Overrides& given = coverage.overrides;
  stored::Overrides& overrides = *out.mutable_overrides();
  if (given.order) overrides.set_order(*given.order);
  if (given.layers) overrides.set_layers(*given.layers);
  if (given.modes) overrides.set_modes(*given.modes);
  if (given.eigenpairs) overrides.set_eigenpairs(*given.eigenpairs);
  if (given.tail_blocks) overrides.set_tail_blocks(*given.tail_blocks);
  if (given.mesh_size) overrides.set_mesh_size(*given.mesh_size);
  if (given.cut) overrides.set_cut(*given.cut);
}

Coverage read(const stored::Coverage& in) {
  return {in.band(), in.tolerance(), in.depth(), scattering::overrides_in(in.overrides())};
}

void write(const EigenData& data, const Provenance& made, stored::Discretisation& out) {
  out.mutable_poles()->Assign(data.poles.data(), data.poles.data() + data.poles.size());
  out.mutable_traces()->Assign(data.traces.data(), data.traces.data() + data.traces.size());
  for (const scattering::Channel& channel : data.channels) {
    stored::Channel& entry = *out.add_channels();
    entry.set_end(channel.end);
    entry.set_mode(channel.mode);
    entry.set_threshold(channel.threshold);
    entry.set_index(channel.index);
    entry.set_cut(channel.cut);
  }
  for (const scattering::ThresholdState& state : data.threshold_states) {
    stored::ThresholdState& entry = *out.add_threshold_states();
    entry.set_pole(state.pole);
    entry.set_channel(state.channel);
  }
  copy_provenance(made, out);
  out.set_rung(made.rung);
}

bool read(const stored::Discretisation& in, const stored::Model& model, EigenData& data, Provenance& made) {
  const int poles = in.poles_size();
  const int channels = in.channels_size();
  if (poles == 0 || in.traces_size() != std::int64_t{poles} * channels) return false;
  data.poles = Eigen::Map<const Eigen::VectorXd>(in.poles().data(), poles);
  data.traces = Eigen::Map<const EigenData::Traces>(in.traces().data(), poles, channels);
  data.band = model.coverage().band();
  for (const stored::Channel& channel : in.channels()) {
    if (channel.end() < 0 || channel.end() >= model.ends_size() || channel.index() < 0 || channel.index() > channels) {
      return false;
    }
    data.channels.push_back({channel.end(), channel.mode(), channel.threshold(), channel.index(), channel.cut()});
  }
  for (const stored::ThresholdState& state : in.threshold_states()) {
    if (state.pole() < 0 || state.pole() >= poles || state.channel() < 0 || state.channel() >= channels) return false;
    data.threshold_states.push_back({state.pole(), state.channel()});
  }
  made = {in.cells(),       in.order(),    in.unknowns(),     in.in_band(),          in.eigenpairs(),
          in.tail_blocks(), in.mismatch(), in.mesh_seconds(), in.assembly_seconds(), in.solve_seconds(),
          in.rung()};
  return data.poles.allFinite() && data.traces.allFinite();
}

}  // namespace

std::string encode(const scattering::Model& model) {
  stored::Model out;
  write(model.fine, model.fine_provenance, *out.mutable_fine());
  write(model.coarse, model.coarse_provenance, *out.mutable_coarse());
  write(model.coverage, *out.mutable_coverage());
  out.set_size(model.size);
  out.set_error(model.error);
  out.set_dimension(model.dimension);
  out.mutable_ends()->Assign(model.ends.begin(), model.ends.end());
  if (model.wave_speed) out.set_wave_speed(*model.wave_speed);
  out.mutable_idle_obstacles()->Assign(model.idle.obstacles.begin(), model.idle.obstacles.end());
  out.mutable_idle_regions()->Assign(model.idle.regions.begin(), model.idle.regions.end());
  out.set_seconds(model.seconds);
  out.set_shortfall(model.shortfall);
  out.set_label(model.label);
  for (const auto& [name, value] : model.parameters) (*out.mutable_parameters())[name] = value;
  out.set_version(model.version);
  out.set_asked_depth(model.asked_depth);
  out.set_misfit(model.misfit);
  return out.SerializeAsString();
}

std::optional<scattering::Model> decode_model(const std::string& bytes) {
  stored::Model in;
  if (!in.ParseFromString(bytes)) return std::nullopt;
  scattering::Model model{.coverage = read(in.coverage()),
                          .asked_depth = in.asked_depth(),
                          .size = in.size(),
                          .error = in.error(),
                          .dimension = in.dimension(),
                          .ends = {in.ends().begin(), in.ends().end()},
                          .wave_speed = in.has_wave_speed() ? std::optional(in.wave_speed()) : std::nullopt,
                          .idle = {{in.idle_obstacles().begin(), in.idle_obstacles().end()},
                                   {in.idle_regions().begin(), in.idle_regions().end()}},
                          .seconds = in.seconds(),
                          .shortfall = in.shortfall(),
                          .label = in.label(),
                          .parameters = {in.parameters().begin(), in.parameters().end()},
                          .version = in.version()};
  model.misfit = in.misfit();
  if (!read(in.fine(), in, model.fine, model.fine_provenance)) return std::nullopt;
  if (!read(in.coarse(), in, model.coarse, model.coarse_provenance)) return std::nullopt;
  return model;
}

std::string encode(const Coverage& coverage) {
  stored::Coverage out;
  write(coverage, out);
  return out.SerializeAsString();
}

Coverage decode_coverage(const std::string& bytes) {
  stored::Coverage in;
  return in.ParseFromString(bytes) ? read(in) : Coverage{};
}

}  // namespace waveport::storage
