#include "server/worker/tasks.h"

#include "core/common/errors.h"
#include "core/common/machine.h"
#include "core/planning/experiments.h"
#include "core/solver/build_model.h"
#include "core/solver/fields/field_samples.h"
#include "core/solver/fields/meshes.h"
#include "proto/blocks.h"
#include "server/worker/drawing.h"
#include "server/worker/showing.h"
#include "server/worker/surveys.h"
#include "storage/codec/model_codec.h"

namespace waveport::worker {
namespace {

v1::FieldReply field_of(const domain::Domain& domain, const scattering::Validity& validity, const Task& task,
                        const Progress& progress) {
  const FieldTask& asked = task.field();
  solver::FieldQuery query{Complex(asked.lam().re(), asked.lam().im()) * square(domain.size),
                           {asked.sheet().begin(), asked.sheet().end()},
                           asked.end(),
                           asked.mode()};
  if (asked.has_excitation()) query.excitation = planning::excitation_of(domain, asked.excitation(), 0);
  const auto [fine, coarse] = solver::solve_fields(domain, validity, query, task.memory_bytes(), progress);
  const auto extension = asked.has_extension() ? std::optional(asked.extension() / domain.size) : std::nullopt;
  const auto frame = geometry::Frame::of(domain);
  std::optional<solver::Slice> slice;
  if (asked.has_slice() && domain.dimension == 3) {
    const v1::Slice& given = asked.slice();
    slice = given.normal().empty()
                ? solver::default_slice(fine.openings())
                : solver::Slice(mesh::Vector(given.normal().data()).stableNormalized(),
                                frame.inward(domain::Point{given.point(0), given.point(1), given.point(2)}));
  }
  const solver::FieldSamples samples = sample(fine, coarse, validity.band, extension, query.mode == 0, slice);
  // Transverse modes have unit norm in the file's units.
  const double scale = query.mode == 0 || query.excitation ? 1 : std::pow(domain.size, (1 - domain.dimension) / 2.0);
  v1::FieldReply reply;
  reply.set_dimension(samples.dimension);
  for (int axis = 0; slice && axis < 3; ++axis) {
    reply.mutable_slice()->add_point(frame.outward(slice->projection(mesh::Vector::Zero()))[axis]);
    reply.mutable_slice()->add_normal(slice->normal()[axis]);
  }
  reply.set_error(scale * samples.error);
  reply.set_tolerance_met(samples.meets(validity.tolerance));
  for (const std::array<int, 4>& cell : samples.cells)
    reply.mutable_cells()->Add(cell.begin(), cell.begin() + samples.dimension + 1);
  for (int i = 0; i < count(samples.points); ++i) {
    if (!is_finite(samples.values[i] + samples.error))
      throw InvalidInput("the field is too large to represent; extend it less, or move λ off the pole");
    for (const double coordinate : frame.outward(samples.points[i])) reply.add_points(coordinate);
    reply.add_re(scale * samples.values[i].real());
    reply.add_im(scale * samples.values[i].imag());
  }
  *reply.mutable_drawing() = draw(fine.mesh(), fine.unfolding(), domain, false);
  return reply;
}

domain::Domain read(const v1::Domain& given) {
  const domain::Attachments attachments = std::bind_front(v1::attached_bytes, std::cref(given));
  const auto files = [&](const std::string& name, const domain::CadChoice& choice) {
    const std::string* bytes = attachments(name);
    return bytes == nullptr ? nullptr : surveyed(*bytes, choice);
  };
  return domain::read_domain({given.document(),
                              {given.parameters().begin(), given.parameters().end()},
                              given.mesh_file(),
                              "",
                              files,
                              given.ignore_symmetry(),
                              attachments,
                              {},
                              /*ignores_loads=*/true});
}

void solve_models(const domain::Domain& domain, const scattering::Validity& validity, const Task& task,
                  const Progress& progress, const std::function<void(const Report&)>& send) {
  const Solve& given = task.solve();
  planning::Task planned{
      validity,        {}, {given.points().begin(), given.points().end()}, given.ceiling(), given.descending(),
      given.accepted()};
  if (!given.fallback().empty()) planned.fallback = storage::decode_validity(given.fallback());
  const auto tell_channels = [&](const std::vector<scattering::Channel>& channels) {
    Report report;
    Channels& list = *report.mutable_channels();
    for (const scattering::Channel& channel : channels) {
      if (!channel.is_guided()) continue;
      v1::Channel& out = *list.add_channels();
      out.set_end(domain.ends[channel.end].name);
      out.set_mode(channel.mode);
      out.set_threshold(channel.threshold / square(domain.size));
    }
    for (const double threshold : scattering::thresholds_of(channels))
      list.add_thresholds(threshold / square(domain.size));
    send(report);
  };
  const auto tell_model = [&](const scattering::Model& model) {
    Report report;
    report.set_model(storage::encode(model));
    send(report);
  };
  solver::build_models(domain, planned, task.memory_bytes(), {tell_channels, tell_model, progress});
}

}  // namespace

Report perform(const Task& task, const Progress& progress, const std::function<void(const Report&)>& send) {
  share_cores(task.sharers());
  Report report;
  if (task.has_step_file()) {
    *report.mutable_survey() = survey_of(task.step_file(), task.cad_choice());
    return report;
  }
  const domain::Domain domain = read(task.domain());
  const scattering::Validity validity = storage::decode_validity(task.validity());
  if (task.has_field()) {
    *report.mutable_field() = field_of(domain, validity, task, progress);
  } else if (task.has_view()) {
    const bool with_mesh = task.view().with_mesh();
    const solver::MeshedGuide guide = with_mesh ? solver::fine_mesh(domain, validity, task.memory_bytes(), progress)
                                                : solver::plain_mesh(domain, validity);
    *report.mutable_drawing() = draw(guide.mesh, guide.unfolding, domain, with_mesh);
  } else if (task.list_faces()) {
    *report.mutable_flat_faces()->mutable_faces() = flat_faces_of(domain);
  } else if (task.has_show()) {
    *report.mutable_shown() = shown(domain, task.show().draw());
  } else {
    solve_models(domain, validity, task, progress, send);
    report.set_finished(true);
  }
  return report;
}

}  // namespace waveport::worker
