#include "server/queries/searches.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/studies/resonances/strips.h"
#include "server/queries/convert.h"
#include "server/queries/frequency_region.h"
#include "server/queries/handlers.h"
#include "server/queries/remarks.h"

namespace waveport::server {
namespace {

template <typename Reply>
void conclude_search(const ModelSet& models, const resonance::SearchResult& result, Reply& reply) {
  conclude(models, result.misses(models.problem.tolerance(), models.problem.size()), "zeros", reply);
  reply.set_complete(result.doubts.empty());
  for (const resonance::Doubt& doubt : result.doubts) {
    write(doubt, *reply.add_doubts());
    if (reply.doubts_size() > 5) continue;
    reply.add_warnings(
        fmt::format("the search is not complete in {:.8g} ≤ Re λ ≤ {:.8g}, {:.8g} ≤ Im λ ≤ {:.8g} on sheet {{{}}}: {}",
                    doubt.region.low.real(), doubt.region.high.real(), doubt.region.low.imag(),
                    doubt.region.high.imag(), fmt::join(doubt.sheet, ","), doubt.reason));
  }
}

/// The eigenvalues of a lossy domain are sought this share of |λ| from the real axis, which is down to a Q of 4.
constexpr double kDampedShare = 0.25;
constexpr const char* kUnreached = "it was not solved within the time limit";

resonance::Strip search_segment(const Segment& part, const resonance::SearchQuery& query, const Call& call) {
  const double width = query.region.width();
  return search_strip(part.model(), query, part, [&](std::string_view stage, double fraction) {
    call.progress(stage,
                  width > 0 ? (std::lerp(part.low, part.high, fraction) - query.region.low.real()) / width : fraction);
  });
}

}  // namespace

Scope scope_of(const resonance::SearchQuery& query) {
  return {window_of(query.region), resonance::magnitude_of(query), depth_of(query.sheets), true};
}

resonance::SearchResult search_and_refine(ModelSet& models, const resonance::SearchQuery& query) {
  // By the model and where its segment starts.
  std::map<std::pair<ModelPointer, double>, resonance::Strip> searched;
  const auto search_the_new = [&](const ModelSet::MissList& /*missed*/) {
    ModelSet::MissList misses;
    for (const Segment& segment : models.segments()) {
      const auto [entry, is_new] = searched.try_emplace({segment.handle.record, segment.low});
      if (!is_new) continue;
      entry->second = search_segment(segment, query, models.problem.call);
      const double excess = entry->second.result.excess(query.tolerance, segment.model().size);
      if (excess > 1)
        misses.push_back({.lambda = (segment.low + segment.high) / 2, .excess = excess, .range = segment});
    }
    return misses;
  };
  models.await_all();
  models.refine(search_the_new({}), true, search_the_new);
  std::vector<resonance::Strip> strips;
  for (const Segment& segment : models.segments()) strips.push_back(searched.at({segment.handle.record, segment.low}));
  return join_strips(std::move(strips), query, kUnreached);
}

resonance::SearchResult search_segments(const ModelSet& models, const resonance::SearchQuery& query) {
  std::vector<resonance::Strip> strips;
  for (const Segment& segment : models.segments())
    strips.push_back(search_segment(segment, query, models.problem.call));
  return join_strips(std::move(strips), query, kUnreached);
}

void answer(const Context& context, const v1::ResonancesRequest& request, v1::ResonancesReply& reply) {
  const std::vector<scattering::ThresholdSet> sheets = read_sheets(request.sheets());
  Problem problem(context.engine, context.call, request.domain(), request.accuracy());
  const std::optional<FrequencyRegion> passband = frequency_region_of(request, problem.wave_speed());
  const resonance::Box region =
      passband ? passband->region(problem.structure().is_self_adjoint) : read_region(request.region());
  const resonance::SearchQuery query{region, sheets, problem.tolerance()};
  ModelSet models(problem, scope_of(query));
  resonance::SearchResult result = search_and_refine(models, query);
  if (passband) {
    passband->narrow(result);
    reply.set_min_q(passband->min_q());
  }
  write(region, *reply.mutable_region());
  for (const resonance::Zero& zero : result.zeros) write(models.top().model(), zero, *reply.add_resonances());
  for (const double threshold : thresholds_up_to(models.top().model(), region.high.real()))
    reply.add_thresholds(threshold);
  conclude_search(models, result, reply);
}

void answer(const Context& context, const v1::EigenvaluesRequest& request, v1::EigenvaluesReply& reply) {
  Problem problem(context.engine, context.call, request.domain(), request.accuracy());
  resonance::Box interval = read_interval(request, problem.wave_speed());
  if (!problem.structure().is_self_adjoint) {
    const double height = kDampedShare * std::max(interval.modulus(), 1 / square(problem.size()));
    interval = {interval.low - kI * height, interval.high + kI * height};
    reply.add_warnings(
        fmt::format("the eigenvalues of a lossy domain are complex, and only those with |Im λ| ≤ {:.6g} are listed; "
                    "`resonances --sheet physical` takes any rectangle",
                    height));
  }
  write(interval, *reply.mutable_region());
  // On the physical sheet every zero is an eigenvalue.
  const resonance::SearchQuery query{interval, {{}}, problem.tolerance()};
  ModelSet models(problem, scope_of(query));
  const resonance::SearchResult result = search_and_refine(models, query);
  for (const resonance::Zero& zero : result.zeros) {
    v1::Eigenvalue& out = *reply.add_eigenvalues();
    write(zero.lambda, *out.mutable_lam());
    out.set_error(zero.error);
    out.set_multiplicity(zero.multiplicity);
    add_frequency(problem.wave_speed(), out);
  }
  conclude_search(models, result, reply);
}

}  // namespace waveport::server
