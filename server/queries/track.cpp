#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/studies/track.h"

#include "server/queries/convert.h"
#include "server/queries/frequency_region.h"
#include "server/queries/parametric_domain.h"
#include "server/queries/remarks.h"

namespace waveport::server {
namespace {

void write_point(const study::TrackPoint& point, v1::TrackPoint& out) {
  v1::Resonance zero;
  write(*point.sighting.model, point.sighting.zero, zero);
  out.set_parameter(point.parameter);
  *out.mutable_lam() = zero.lam();
  out.set_error(zero.error());
  *out.mutable_sheet() = zero.sheet();
  *out.mutable_flipped() = zero.flipped();
  out.set_multiplicity(zero.multiplicity());
  out.set_kind(zero.kind());
  if (zero.has_frequency()) *out.mutable_frequency() = zero.frequency();
  if (!zero.has_q_factor()) return;
  out.set_q_factor(zero.q_factor());
  out.set_q_error(zero.q_error());
}

void warn_at(std::vector<double> values, std::string_view what, v1::TrackReply& reply) {
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() > 20) values.resize(20);
  if (!values.empty())
    reply.add_warnings(fmt::format("{} where the parameter is {:.6g}", what, fmt::join(values, ", ")));
}

}  // namespace

void answer(const Context& context, const v1::TrackRequest& request, v1::TrackReply& reply) {
  std::vector<double> values = read_values(request.values());
  const std::vector<scattering::ThresholdSet> sheets = read_sheets(request.sheets());
  ParametricDomain variants(context, request.domain(), request.accuracy(), {request.parameter()});
  std::optional<FrequencyRegion> passband;
  // So that a bad document is refused before any solve.
  for (const double value : values)
    variants.with({value}, [&](Problem& problem) {
      if (!passband) passband = frequency_region_of(request, problem.wave_speed());
    });
  const resonance::Box region = passband ? passband->region(false) : read_region(request.region());
  write(region, *reply.mutable_region());
  const study::TrackResult result = study::track(variants.family(), values, region, sheets, context.call.progress);

  scattering::Misses misses;
  for (const std::vector<study::TrackPoint>& path : result.paths) {
    v1::Track& track = *reply.add_tracks();
    for (const study::TrackPoint& point : path) {
      write_point(point, *track.add_points());
      const double scale = std::max(std::abs(point.sighting.zero.lambda), 1 / square(point.sighting.model->size));
      misses.judge(point.sighting.zero.error, variants.tolerance() * scale, point.sighting.zero.lambda);
    }
  }
  for (const std::string& warning : variants.warnings()) reply.add_warnings(warning);
  reply.set_complete(result.incomplete.empty() && !result.unreached);
  if (result.unreached) {
    reply.add_warnings(fmt::format("the time limit was reached before the parameter was {:.6g}", *result.unreached));
    values.erase(std::ranges::find(values, *result.unreached), values.end());
  }
  reply.set_solves(result.values);
  warn_at(result.incomplete, "a search was not complete, or a path was lost,", reply);
  warn_at(result.ambiguous, "paths meet or fork, and are joined by nearness,", reply);
  reply.set_tolerance_met(misses.missed == 0);
  if (misses.missed > 0) reply.add_warnings(miss_warning(variants.tolerance(), misses, "points"));
  if (!request.draw()) return;
  for (const double value : values) reply.add_frames()->set_parameter(value);
  variants.side_by_side(count(values), "drawing", [&](int index) {
    variants.with({values[index]}, [&](Problem& problem) {
      ModelSet models(problem,
                      {window_of(region), region.modulus(), depth_of(sheets), !problem.structure().has_r_matrix()});
      models.await_all();
      worker::Task task = models.task();
      task.mutable_view();
      *reply.mutable_frames(index)->mutable_drawing() = context.engine.run_in_worker(task, variants.call()).drawing();
    });
  });
}

}  // namespace waveport::server
