#include "server/queries/searches.h"

#include <fmt/format.h>

#include "server/queries/convert.h"

namespace waveport::server {
namespace {

template <typename Reply>
void conclude(const Subject& subject, const resonance::SearchResult& result, Reply& reply) {
  subject.sign(reply, result.tolerance_met);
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

}  // namespace

resonance::SearchResult search_well(Subject& subject, const resonance::Box& region,
                                    const std::vector<scattering::ThresholdSet>& sheets, const Call& call) {
  resonance::SearchResult result;
  subject.obtain({resonance::magnitude_of({region, sheets}), depth_of(sheets), true},
                 [&](const scattering::Model& model) {
                   result = resonance::search(model, {region, sheets, subject.tolerance()}, call.progress);
                   return result.doubts.empty() && result.tolerance_met &&
                          std::ranges::none_of(result.zeros, &resonance::Zero::width_in_doubt);
                 });
  return result;
}

void answer(const Context& context, const v1::ResonancesRequest& request, v1::ResonancesReply& reply) {
  const resonance::Box region = read_region(request.region());
  const std::vector<scattering::ThresholdSet> sheets = read_sheets(request.sheets());
  Subject subject(context.engine, context.call, request.domain(), request.accuracy());
  const resonance::SearchResult result = search_well(subject, region, sheets, context.call);
  for (const resonance::Zero& zero : result.zeros) write(subject.model(), zero, *reply.add_resonances());
  for (const double threshold : thresholds_up_to(subject.model(), region.high.real())) reply.add_thresholds(threshold);
  conclude(subject, result, reply);
}

void answer(const Context& context, const v1::EigenvaluesRequest& request, v1::EigenvaluesReply& reply) {
  Subject subject(context.engine, context.call, request.domain(), request.accuracy());
  const resonance::Box interval = read_interval(request, subject.wave_speed());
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
  conclude(subject, result, reply);
}

}  // namespace waveport::server
