#include "server/worker/tasks.h"

#include "core/common/errors.h"
#include "core/common/machine.h"

#include "core/solve/build_model.h"
#include "core/solve/field_samples.h"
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
  const auto [fine, coarse] = solve::solve_fields(
      domain, coverage, {task.view().fine_rung(), task.view().coarse_rung()}, query, task.memory_bytes(), progress);
  const auto extension = asked.has_extension() ? std::optional(asked.extension() / domain.size) : std::nullopt;
  const solve::FieldSamples samples = sample(fine, coarse, coverage.band, extension, query.mode == 0);
  // Transverse modes have unit norm in the file's units.
  const double scale = query.mode == 0 ? 1 : std::pow(domain.size, (1 - domain.dimension) / 2.0);
  v1::FieldReply reply;
  reply.set_dimension(domain.dimension);
  reply.set_error(scale * samples.error);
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

}  // namespace

Report perform(const Task& task, const Progress& progress) {
  share_cores(task.sharers());
  const v1::Domain& given = task.domain();
  const domain::Domain domain = domain::read_domain(
      {given.document(), {given.parameters().begin(), given.parameters().end()}, given.mesh_file()});
  const scattering::Coverage coverage = storage::decode_coverage(task.coverage());
  Report report;
  if (task.has_field()) {
    *report.mutable_field() = field_of(domain, coverage, task, progress);
  } else if (task.has_view()) {
    const auto formulation = solve::Formulation::of(domain);
    solve::Planner planner(*formulation, coverage);
    const solve::Plan plan = planner.plan(task.view().fine_rung(), coverage.overrides);
    *report.mutable_drawing() = draw(formulation->cells(plan.mesh), domain, task.view().with_mesh());
  } else {
    report.set_model(storage::encode(solve::build_model(domain, coverage, task.memory_bytes(), progress)));
  }
  return report;
}

}  // namespace waveport::worker
