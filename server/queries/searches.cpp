#include "server/queries/searches.h"

#include <fmt/format.h>

#include "core/studies/resonances/strips.h"
#include "server/queries/convert.h"
#include "server/queries/frequency_region.h"
#include "server/queries/handlers.h"
#include "server/queries/remarks.h"

namespace waveport::server {
namespace {

template <typename Reply>
void conclude_search(const Subject& subject, const resonance::SearchResult& result, Reply& reply) {
  conclude(subject, result.misses(subject.tolerance(), subject.size()), "zeros", reply);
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

resonance::Strip search_part(const Part& part, const resonance::SearchQuery& query, const Call& call) {
  const double width = query.region.width();
  return search_strip(part.model(), query, part, [&](std::string_view stage, double fraction) {
    call.progress(stage,
                  width > 0 ? (std::lerp(part.low, part.high, fraction) - query.region.low.real()) / width : fraction);
  });
}

}  // namespace

resonance::SearchResult search_well(Subject& subject, const resonance::Box& region,
                                    const std::vector<scattering::ThresholdSet>& sheets, const Call& call) {
  const resonance::SearchQuery query{region, sheets, subject.tolerance()};
  // By the model and where its part starts.
  const auto searched = std::make_shared<std::map<std::pair<ModelPointer, double>, resonance::Strip>>();
  subject.request({window_of(region), resonance::magnitude_of(query), depth_of(sheets), true}, [searched, query, &call](
                                                                                                   const Part& part) {
    const resonance::Strip& strip = (*searched)[{part.lease.record, part.low}] = search_part(part, query, call);
    return strip.result.is_settled(query.tolerance, part.model().size);
  });
  std::vector<resonance::Strip> strips;
  for (const Part& part : subject.parts()) strips.push_back(std::move(searched->at({part.lease.record, part.low})));
  return join_strips(std::move(strips), query, kUnreached);
}

resonance::SearchResult search_parts(Subject& subject, const resonance::SearchQuery& query, const Call& call) {
  std::vector<resonance::Strip> strips;
  for (const Part& part : subject.parts()) strips.push_back(search_part(part, query, call));
  return join_strips(std::move(strips), query, kUnreached);
}

void answer(const Context& context, const v1::ResonancesRequest& request, v1::ResonancesReply& reply) {
  const std::vector<scattering::ThresholdSet> sheets = read_sheets(request.sheets());
  Subject subject(context.engine, context.call, request.domain(), request.accuracy());
  const std::optional<FrequencyRegion> passband = frequency_region_of(request, subject.wave_speed());
  const resonance::Box region = passband ? passband->region(!subject.is_lossy()) : read_region(request.region());
  resonance::SearchResult result = search_well(subject, region, sheets, context.call);
  if (passband) {
    passband->narrow(result);
    reply.set_min_q(passband->min_q());
  }
  write(region, *reply.mutable_region());
  for (const resonance::Zero& zero : result.zeros) write(subject.top().model(), zero, *reply.add_resonances());
  for (const double threshold : thresholds_up_to(subject.top().model(), region.high.real()))
    reply.add_thresholds(threshold);
  conclude_search(subject, result, reply);
}

void answer(const Context& context, const v1::EigenvaluesRequest& request, v1::EigenvaluesReply& reply) {
  Subject subject(context.engine, context.call, request.domain(), request.accuracy());
  resonance::Box interval = read_interval(request, subject.wave_speed());
  if (subject.is_lossy()) {
    const double height = kDampedShare * subject.scale_at(interval.modulus());
    interval = {interval.low - kI * height, interval.high + kI * height};
    reply.add_warnings(
        fmt::format("the eigenvalues of a lossy domain are complex, and only those with |Im λ| ≤ {:.6g} are listed; "
                    "`resonances --sheet physical` takes any rectangle",
                    height));
  }
  write(interval, *reply.mutable_region());
  // On the physical sheet every zero is an eigenvalue.
  const resonance::SearchResult result = search_well(subject, interval, {{}}, context.call);
  for (const resonance::Zero& zero : result.zeros) {
    v1::Eigenvalue& out = *reply.add_eigenvalues();
    write(zero.lambda, *out.mutable_lam());
    out.set_error(zero.error);
    out.set_multiplicity(zero.multiplicity);
    add_frequency(subject.wave_speed(), out);
  }
  conclude_search(subject, result, reply);
}

}  // namespace waveport::server
