#include "server/worker/tasks.h"

#include "core/common/errors.h"
#include "core/common/machine.h"

#include "core/solve/build_model.h"
#include "core/solve/field_samples.h"
#include "core/solve/meshes.h"
#include "server/worker/drawing.h"
#include "storage/codec/model_codec.h"

namespace waveport::worker {
namespace {

v1::FieldReply field_of(const domain::Domain& domain, const scattering::Coverage& coverage, const Task& task,
                        const Progress& progress) {
  const FieldTask& asked = task.field();
  const solve::FieldQuery query{Complex(asked.lam().re(), asked.lam().im()) * square(domain.size),
                                {asked.sheet().begin(), asked.sheet().end()},
                                asked.end(),
                                asked.mode()};
  const auto [fine, coarse] = solve::solve_fields(domain, coverage, query, task.memory_bytes(), progress);
  const auto extension = asked.has_extension() ? std::optional(asked.extension() / domain.size) : std::nullopt;
  const solve::FieldSamples samples = sample(fine, coarse, coverage.band, extension, query.mode == 0);
  // Transverse modes have unit norm in the file's units.
  const double scale = query.mode == 0 ? 1 : std::pow(domain.size, (1 - domain.dimension) / 2.0);
  v1::FieldReply reply;
  reply.set_dimension(domain.dimension);
  reply.set_error(scale * samples.error);
  reply.set_tolerance_met(samples.meets(coverage.tolerance));
  reply.mutable_cells()->Assign(samples.cells.begin(), samples.cells.end());
  for (int i = 0; i < count(samples.points); ++i) {
    if (!is_finite(samples.values[i] + samples.error))
      throw InvalidInput("the field is too large to represent; extend it less, or move λ off the pole");
    for (const double coordinate : fine.mesh().frame.outward(samples.points[i])) reply.add_points(coordinate);
    reply.add_re(scale * samples.values[i].real());
    reply.add_im(scale * samples.values[i].imag());
  }
  *reply.mutable_drawing() = draw(fine.mesh(), domain, false);
  return reply;
}

void fill_order(const domain::Domain& domain, const scattering::Coverage& coverage, const Task& task,
                const Progress& progress, const std::function<void(const Report&)>& send) {
  const Order& given = task.order();
  cover::Order order{coverage, {}, {given.points().begin(), given.points().end()}, given.ceiling(), given.descending()};
  if (!given.fallback().empty()) order.fallback = storage::decode_coverage(given.fallback());
  const auto tell_channels = [&](const std::vector<scattering::Channel>& channels) {
    Report report;
    Channels& list = *report.mutable_channels();
    for (const scattering::Channel& channel : channels) {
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
  solve::build_models(domain, order, task.memory_bytes(), {tell_channels, tell_model, progress});
}

}  // namespace

Report perform(const Task& task, const Progress& progress, const std::function<void(const Report&)>& send) {
  share_cores(task.sharers());
  const v1::Domain& given = task.domain();
  const domain::Domain domain = domain::read_domain(
      {given.document(), {given.parameters().begin(), given.parameters().end()}, given.mesh_file()});
  const scattering::Coverage coverage = storage::decode_coverage(task.coverage());
  Report report;
  if (task.has_field()) {
    *report.mutable_field() = field_of(domain, coverage, task, progress);
  } else if (task.has_view()) {
    const bool with_mesh = task.view().with_mesh();
    *report.mutable_drawing() = draw(with_mesh ? solve::fine_mesh(domain, coverage, task.memory_bytes(), progress)
                                               : solve::plain_mesh(domain, coverage),
                                     domain, with_mesh);
  } else {
    fill_order(domain, coverage, task, progress, send);
    report.set_finished(true);
  }
  return report;
}

}  // namespace waveport::worker
