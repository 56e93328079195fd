#include "server/queries/point_models.h"

#include <fmt/format.h>

#include "core/planning/refinement.h"
#include "core/studies/resonances/sampling.h"
#include "server/queries/convert.h"
#include "server/queries/searches.h"
#include "server/queries/sweeps.h"

namespace waveport::server {

void request_points(Subject& subject, const PointList& points, const scattering::SweepQuery& query,
                    const Subject::Judge& judge) {
  subject.request({points.window(), points.magnitude(), depth_of(query), false, query.delay ? 1 : query.derivatives,
                   points.real_parts(planning::kMostListedPoints),
                   points.lambda(0).real() > points.lambda(points.size() - 1).real()},
                  judge);
}

Subject::Judge judge_by_sample(const PointList& points, const scattering::SweepQuery& query, const Call& call) {
  return [&points, query, &call](const Part& part) {
    std::vector<Complex> lambdas;
    for (const std::int64_t index : points.sample(part, scattering::sample_size(part.model(), query.tolerance)))
      lambdas.push_back(points.lambda(index));
    std::int64_t missed = 0;
    for (const scattering::Block& block : sweep(part.model(), query, lambdas, call.check))
      missed += block.misses.missed;
    return scattering::is_good_enough(part.model(), query.tolerance, missed, count(lambdas), points.size());
  };
}

Features request_features(Subject& subject, const PointList& points, const scattering::SweepQuery& query,
                          const Subject::Judge& judge, const Call& call) {
  const bool can_search = !subject.is_lossy() || !has_table(*subject.domain());
  const double width =
      can_search ? resonance::narrow_width(points.lowest(), points.highest(), static_cast<double>(points.size())) : 0;
  // The poles of a lossy domain lie below the axis, and have no conjugates.
  const double bottom = subject.is_lossy() ? -width : 0;
  const resonance::SearchQuery strip{
      {{points.lowest(), bottom}, {points.highest(), bottom + width}}, {}, query.tolerance};
  subject.request({window_of(strip.region), strip.region.modulus(), depth_of(query), can_search}, judge);
  static_cast<void>(subject.parts());
  const resonance::SearchResult found = can_search ? search_parts(subject, strip, call) : resonance::SearchResult{};
  Features features{points_across(found.zeros, width)};
  if (!found.doubts.empty())
    features.warning = fmt::format("narrow resonances may be left unresolved near λ = {:.8g}: {}",
                                   found.doubts[0].region.center().real(), found.doubts[0].reason);
  for (const double threshold : thresholds_up_to(subject.top().model(), points.highest()))
    features.lambdas.push_back(threshold);
  return features;
}

scattering::Misses visit_points(Subject& subject, const scattering::SweepQuery& query, std::span<const double> lambdas,
                                const Call& call, const PointVisitor& visit) {
  scattering::Misses misses;
  for (std::size_t first = 0; first < lambdas.size();) {
    const Part* part = subject.part_at(lambdas[first]);
    if (part == nullptr) {
      visit(first++, nullptr, {.note = "not solved within the time limit"}, 0);
      misses.add({1, 1});
      continue;
    }
    std::vector<Complex> run{lambdas[first]};
    const std::size_t longest = slice_length(part->model(), query);
    while (run.size() < longest && first + run.size() < lambdas.size() && part->contains(lambdas[first + run.size()]))
      run.emplace_back(lambdas[first + run.size()]);
    call.check();
    for (const scattering::Block& block : sweep(part->model(), query, run)) {
      misses.add(block.misses);
      for (std::size_t place = 0; place < block.size; ++place)
        visit(first + block.first + place, &part->model(), block, place);
    }
    first += run.size();
  }
  return misses;
}

}  // namespace waveport::server
