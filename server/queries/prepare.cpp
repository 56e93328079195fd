#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/document/materials/law_checks.h"
#include "server/queries/convert.h"
#include "server/queries/handlers.h"
#include "server/queries/point_list.h"
#include "server/queries/remarks.h"
#include "server/queries/system_models.h"
#include "storage/codec/shared_fields.h"

namespace waveport::server {
namespace {

void describe(const scattering::Response& data, const scattering::Provenance& made, v1::Discretisation& out) {
  storage::copy_provenance(made, out);
  out.set_channels(count(data.channels));
  out.set_poles(data.terms());
}

/// A lossy domain is solved for real sweeps: over the points, or else over as much of the band as its tables have.
scattering::Interval lossy_range(const v1::PrepareRequest& request, const Problem& problem) {
  if (request.has_points()) return PointList(request.points(), problem.wave_speed()).window();
  scattering::Interval tables{0, kInfinity};
  for (const domain::FrequencyRange& range : problem.domain()->frequency_ranges) {
    if (range.model.empty()) tables = tables.within({square(range.low), square(range.high)});
  }
  const double least_band = planning::band_for(0, tuning_for(2)) / square(problem.size());
  const double high = request.accuracy().has_band()
                          ? request.accuracy().band()
                          : std::clamp(least_band, tables.low, std::max(tables.low, tables.high));
  return {std::min(tables.low, high), high};
}

/// A request that has only the id of a model is about that model, and not about the least band of its domain.
Scope scope_of(const v1::PrepareRequest& request, const Problem& problem) {
  const v1::Accuracy& accuracy = request.accuracy();
  if (problem.named().record && !request.has_points() && !accuracy.has_band() && !accuracy.has_tolerance() &&
      request.depth() == 0) {
    const scattering::Validity& valid = problem.named().model().validity;
    const scattering::Interval range = valid.window.value_or(scattering::Window{{0, valid.band}});
    return {.window = scattering::Window{range}.scaled(1 / square(problem.size())), .is_named_model = true};
  }
  const double magnitude = request.has_points() ? PointList(request.points(), problem.wave_speed()).magnitude() : 0;
  const double band = std::max(magnitude, accuracy.band());
  // Windows start a little below 0, where a well has its bound states.
  constexpr double kDepthShare = 0.1;
  const bool has_poles = problem.structure().has_r_matrix();
  const scattering::Interval range =
      has_poles ? scattering::Interval{-kDepthShare * band, band} : lossy_range(request, problem);
  // A closed domain has only its eigenvalues to be judged by.
  const bool searches = has_poles || (problem.ends().empty() && !has_table(*problem.domain()));
  return {{range}, magnitude, request.depth(), searches};
}

void describe_channels(const scattering::Model& model, v1::PrepareReply& reply) {
  for (const std::string& name : model.ends) reply.add_ends()->set_name(name);
  for (const double threshold : thresholds_up_to(model, kInfinity)) {
    v1::Threshold& out = *reply.add_thresholds();
    out.set_index(reply.thresholds_size());
    out.set_value(threshold);
  }
  for (const scattering::Channel& channel : model.fine->channels) {
    reply.mutable_ends(channel.end)->set_cut(channel.cut * model.size);
    reply.mutable_ends(channel.end)->set_modes(channel.mode);
    if (channel.index > 0 && channel.is_listed())
      write(model, channel, *reply.mutable_thresholds(channel.index - 1)->add_channels());
  }
}

}  // namespace

void answer(const Context& context, const v1::PrepareRequest& request, v1::PrepareReply& reply) {
  if (request.depth() < 0) throw InvalidInput("depth must not be negative");
  limits::kThresholdIndex.check(request.depth(), "is the depth");
  Problem problem(context.engine, context.call, request.domain(), request.accuracy());
  const Scope scope = scope_of(request, problem);
  ModelSet models(problem, scope);
  models.await_all();
  // A model that was made for a few points may miss its tolerance with nothing to stop it.
  const auto unrefined = [&](const ModelSet::MissList& /*missed*/) {
    ModelSet::MissList misses;
    for (const Segment& part : models.segments()) {
      const double excess = part.model().error / problem.tolerance();
      if (excess > 1 && !part.model().shortfall)
        misses.push_back({.lambda = (part.low + part.high) / 2, .excess = excess, .range = part});
    }
    return misses;
  };
  if (!scope.is_named_model) models.refine(unrefined({}), scope.searches, unrefined);
  std::vector<Segment> parts = models.segments();
  std::ranges::stable_sort(parts, {}, &Segment::low);
  scattering::Misses misses;
  for (const Segment& part : parts) misses.judge(part.model().error, problem.tolerance(), part.high);
  if (parts.back().high < scope.window.high) misses.add({1, 1});
  conclude(models, misses, "models", reply);
  const scattering::Model& model = models.top().model();
  reply.set_size(model.size);
  describe_channels(model, reply);
  describe(*model.fine, model.fine_provenance, *reply.mutable_fine());
  describe(*model.coarse, model.coarse_provenance, *reply.mutable_coarse());
  for (const Segment& part : parts) {
    for (const auto& [pole, error] : interior_eigenvalues(part.model())) {
      if ((&part != &parts.front() && pole < part.low) || (&part != &parts.back() && pole >= part.high)) continue;
      v1::Eigenvalue& out = *reply.add_interior_eigenvalues();
      out.mutable_lam()->set_re(pole);
      out.set_error(error);
      out.set_multiplicity(1);
      add_frequency(model.wave_speed, out);
    }
  }
  if (const domain::Domain* domain = problem.domain();
      request.list_faces() && domain != nullptr && domain->dimension == 3 && !domain->body.empty()) {
    worker::Task task = models.task();
    task.set_list_faces(true);
    *reply.mutable_flat_faces() = context.engine.run_in_worker(task, context.call).flat_faces().faces();
  }
  if (!request.draw()) return;
  if (models.system() != nullptr && models.system()->lone_guide() == nullptr)
    return reply.add_warnings("a system has no mesh of its own to draw; `show --plot` draws how its parts meet");
  worker::Task task = models.task();
  task.mutable_view()->set_with_mesh(true);
  *reply.mutable_drawing() = context.engine.run_in_worker(task, context.call).drawing();
}

}  // namespace waveport::server
