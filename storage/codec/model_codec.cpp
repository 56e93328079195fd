#include "storage/codec/model_codec.h"

#include <algorithm>

#include "core/common/numbers.h"

#include "core/scattering/r_matrix/r_matrix.h"
#include "storage/codec/response_codec.h"
#include "storage/codec/section_codec.h"
#include "storage/codec/shared_fields.h"
#include "storage/model.pb.h"

namespace waveport::storage {
namespace {

using scattering::Validity;

using scattering::Provenance;

void write(const Validity& validity, stored::Coverage& out) {
  out.set_band(validity.band);
  out.set_tolerance(validity.tolerance);
  out.set_depth(validity.depth);
  out.set_revision(validity.revision);
  if (validity.window) {
    out.mutable_window()->set_low(validity.window->low);
    out.mutable_window()->set_high(validity.window->high);
    out.mutable_window()->set_height(validity.window->height);
  }
  out.set_unsearchable(!validity.searchable);
  out.set_derivatives(validity.derivatives);
  out.set_memory(validity.memory);
  if (validity.incoming) {
    stored::Wave& wave = *out.mutable_incoming();
    wave.set_end(validity.incoming->end);
    wave.set_mode(validity.incoming->mode);
    wave.set_is_relative(validity.incoming->is_relative);
    wave.set_depth(validity.depth);
    out.set_depth(-1);
  }
  if (validity.observed) out.mutable_observed()->set_excites(std::to_underlying(validity.observed.excites));
  for (const auto& probe : validity.observed.probes)
    out.mutable_observed()->mutable_probes()->Add(probe.begin(), probe.end());
  for (const auto& [level, modes] : validity.observed.joints) {
    out.mutable_observed()->add_joints(level);
    out.mutable_observed()->add_joints(modes);
  }
  const scattering::Overrides& given = validity.overrides;
  stored::Overrides& overrides = *out.mutable_overrides();
  if (given.order) overrides.set_order(*given.order);
  if (given.layers) overrides.set_layers(*given.layers);
  if (given.modes) overrides.set_modes(*given.modes);
  if (given.eigenpairs) overrides.set_eigenpairs(*given.eigenpairs);
  if (given.tail_blocks) overrides.set_tail_blocks(*given.tail_blocks);
  if (given.mesh_size) overrides.set_mesh_size(*given.mesh_size);
  if (given.cut) overrides.set_cut(*given.cut);
}

Validity read(const stored::Coverage& in) {
  const scattering::Window window{{in.window().low(), in.window().high()}, in.window().height()};
  const scattering::Wave wave{in.incoming().end(), in.incoming().mode(), in.incoming().is_relative()};
  scattering::Observed observed{static_cast<scattering::Observed::Excites>(in.observed().excites())};
  const auto& places = in.observed().probes();
  for (int i = 2; i < places.size(); i += 3) observed.probes.push_back({places[i - 2], places[i - 1], places[i]});
  const auto& joints = in.observed().joints();
  for (int i = 1; i < joints.size(); i += 2) observed.joints.push_back({joints[i - 1], joints[i]});
  return {in.band(),
          in.tolerance(),
          in.has_incoming() ? in.incoming().depth() : in.depth(),
          overrides_in(in.overrides()),
          in.revision(),
          in.has_window() ? std::optional(window) : std::nullopt,
          !in.unsearchable(),
          in.derivatives(),
          in.memory(),
          in.has_incoming() ? std::optional(wave) : std::nullopt,
          observed};
}

void write(const scattering::Response& response, const Provenance& made, stored::Discretisation& out) {
  write_response(response, out);
  copy_provenance(made, out);
  out.set_rung(made.level);
}

std::shared_ptr<const scattering::Response> read(const stored::Discretisation& in, const stored::Model& model,
                                                 Provenance& made) {
  const std::shared_ptr<scattering::Response> data = read_response(in, model);
  if (!data) return nullptr;
  data->band = model.coverage().band();
  data->window = read(model.coverage()).window;
  if (auto* sum = dynamic_cast<scattering::RMatrix*>(data.get())) sum->split();
  made = {in.cells(),       in.order(),    in.unknowns(),     in.in_band(),          in.eigenpairs(),
          in.tail_blocks(), in.mismatch(), in.mesh_seconds(), in.assembly_seconds(), in.solve_seconds(),
          in.rung()};
  return data;
}

}  // namespace

std::string encode(const scattering::Model& model) {
  stored::Model out;
  write(*model.fine, model.fine_provenance, *out.mutable_fine());
  write(*model.coarse, model.coarse_provenance, *out.mutable_coarse());
  write(model.validity, *out.mutable_coverage());
  out.set_size(model.size);
  out.set_error(model.error);
  out.set_error_factor(model.error_factor);
  out.set_dimension(model.dimension);
  out.mutable_ends()->Assign(model.ends.begin(), model.ends.end());
  if (model.wave_speed) out.set_wave_speed(*model.wave_speed);
  out.mutable_idle_obstacles()->Assign(model.idle.obstacles.begin(), model.idle.obstacles.end());
  out.mutable_idle_regions()->Assign(model.idle.regions.begin(), model.idle.regions.end());
  out.set_seconds(model.seconds);
  out.set_shortfall(model.shortfall.reason);
  out.set_stop(std::to_underlying(model.shortfall.stop));
  out.set_label(model.label);
  for (const auto& [name, value] : model.parameters) (*out.mutable_parameters())[name] = value;
  out.set_version(model.version);
  out.set_asked_depth(model.asked_depth);
  out.set_misfit(model.misfit);
  out.mutable_parts()->Assign(model.parts.begin(), model.parts.end());
  out.mutable_gaps()->Assign(model.gaps.begin(), model.gaps.end());
  out.mutable_idle_boundaries()->Assign(model.idle.boundaries.begin(), model.idle.boundaries.end());
  for (const scattering::Section& section : model.sections) write_section(section, *out.add_sections());
  return out.SerializeAsString();
}

std::optional<scattering::Model> decode_model(const std::string& bytes) {
  stored::Model in;
  if (!in.ParseFromString(bytes)) return std::nullopt;
  scattering::Model model{.validity = read(in.coverage()),
                          .asked_depth = in.asked_depth(),
                          .size = in.size(),
                          .error = in.error(),
                          .error_factor = in.has_error_factor() ? in.error_factor() : 1,
                          .dimension = in.dimension(),
                          .ends = {in.ends().begin(), in.ends().end()},
                          .wave_speed = in.has_wave_speed() ? std::optional(in.wave_speed()) : std::nullopt,
                          .idle = {{in.idle_obstacles().begin(), in.idle_obstacles().end()},
                                   {in.idle_regions().begin(), in.idle_regions().end()}},
                          .seconds = in.seconds(),
                          .shortfall = {static_cast<scattering::Stop>(in.stop()), in.shortfall()},
                          .label = in.label(),
                          .parameters = {in.parameters().begin(), in.parameters().end()},
                          .version = in.version()};
  // Earlier releases stored only the reason, and never refined such a model.
  if (!model.shortfall && !in.shortfall().empty()) model.shortfall.stop = scattering::Stop::kLimit;
  model.misfit = in.misfit();
  model.parts.assign(in.parts().begin(), in.parts().end());
  model.gaps.assign(in.gaps().begin(), in.gaps().end());
  model.idle.boundaries.assign(in.idle_boundaries().begin(), in.idle_boundaries().end());
  for (const stored::Section& section : in.sections()) model.sections.push_back(read_section(section));
  model.fine = read(in.fine(), in, model.fine_provenance);
  model.coarse = read(in.coarse(), in, model.coarse_provenance);
  if (!model.fine || !model.coarse) return std::nullopt;
  return model;
}

std::string encode(const Validity& validity) {
  stored::Coverage out;
  write(validity, out);
  return out.SerializeAsString();
}

Validity decode_validity(const std::string& bytes) {
  stored::Coverage in;
  return in.ParseFromString(bytes) ? read(in) : Validity{};
}

}  // namespace waveport::storage
