#include "server/queries/point_models.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "core/studies/resonances/sampling.h"
#include "server/queries/convert.h"
#include "server/queries/searches.h"

namespace waveport::server {
namespace {

bool can_search(const Problem& problem) { return problem.domain() == nullptr || !has_table(*problem.domain()); }

/// The strip beside the points in which lie the resonances that they would step over.
resonance::Box strip_beside(const Problem& problem, const PointList& points) {
  const double width = can_search(problem) ? resonance::narrow_width(points.lowest(), points.highest(),
                                                                     static_cast<double>(points.size()))
                                           : 0;
  // The poles of a lossy domain lie below the axis, and have no conjugates.
  const double bottom = problem.structure().is_self_adjoint ? 0 : -width;
  return {{points.lowest(), bottom}, {points.highest(), bottom + width}};
}

}  // namespace

Scope scope_of(const Problem& problem, const PointList& points, const scattering::SweepQuery& query, bool resolves) {
  const int derivatives = query.delay ? 1 : query.derivatives;
  if (resolves) {
    const resonance::Box strip = strip_beside(problem, points);
    return {window_of(strip), strip.modulus(), depth_of(query), can_search(problem), derivatives};
  }
  return {points.window(),
          points.magnitude(),
          depth_of(query),
          false,
          derivatives,
          points.real_parts(planning::kMostListedPoints),
          points.lambda(0).real() > points.lambda(points.size() - 1).real()};
}

Features find_features(ModelSet& models, const PointList& points) {
  models.await_all();
  const resonance::SearchQuery strip{strip_beside(models.problem, points), {}, models.problem.tolerance()};
  const resonance::SearchResult found =
      can_search(models.problem) ? search_segments(models, strip) : resonance::SearchResult{};
  Features features{points_across(found.zeros, strip.region.height())};
  if (!found.doubts.empty())
    features.warning = fmt::format("narrow resonances may be left unresolved near λ = {:.8g}: {}",
                                   found.doubts[0].region.center().real(), found.doubts[0].reason);
  for (const double threshold : thresholds_up_to(models.top().model(), points.highest()))
    features.lambdas.push_back(threshold);
  return features;
}

void sweep_segments(const ModelSet& models, const scattering::SweepQuery& query, std::span<const Complex> lambdas,
                    const std::function<void(const scattering::Model*, const scattering::Block&)>& visit) {
  for (std::size_t first = 0, last = 0; first < lambdas.size(); first = last) {
    const Segment* segment = models.find(lambdas[first].real());
    while (last < lambdas.size() && models.find(lambdas[last].real()) == segment) ++last;
    if (segment == nullptr) {
      scattering::Block block{.first = first, .size = last - first, .note = "not solved within the time limit"};
      for (std::size_t i = first; i < last; ++i) block.misses.push_back({.lambda = lambdas[i], .index = i});
      visit(nullptr, block);
      continue;
    }
    for (scattering::Block& block :
         sweep(segment->model(), query, lambdas.subspan(first, last - first), models.problem.call.check)) {
      block.first += first;
      for (scattering::Miss& miss : block.misses) miss.index += first;
      visit(&segment->model(), block);
    }
  }
}

ModelSet::MissList visit_points(ModelSet& models, const scattering::SweepQuery& query, std::span<const Complex> lambdas,
                                const PointVisitor& visit) {
  models.await_all();
  const std::size_t length = slice_length(models.top().model(), query);
  std::vector<ModelSet::MissList> slices((lambdas.size() + length - 1) / length);
  tbb::parallel_for(0, count(slices), [&](int slice) {
    models.problem.call.check();
    const std::size_t first = slice * length;
    sweep_segments(models, query, lambdas.subspan(first, std::min(length, lambdas.size() - first)),
                   [&](const scattering::Model* model, const scattering::Block& block) {
                     for (std::size_t place = 0; place < block.size; ++place)
                       visit(first + block.first + place, model, block, place);
                     for (const scattering::Miss& miss : block.misses) slices[slice].emplace_back(miss).index += first;
                   });
  });
  ModelSet::MissList misses;
  for (const ModelSet::MissList& slice : slices) misses.insert(misses.end(), slice.begin(), slice.end());
  return misses;
}

scattering::Misses visit_and_refine(ModelSet& models, const scattering::SweepQuery& query,
                                    std::span<const Complex> lambdas, const PointVisitor& visit) {
  const auto visit_again = [&](const ModelSet::MissList& missed) {
    std::vector<Complex> again(missed.size());
    std::ranges::transform(missed, again.begin(), &scattering::Miss::lambda);
    ModelSet::MissList left = visit_points(
        models, query, again, [&](std::size_t index, const auto* model, const auto& block, std::size_t place) {
          visit(missed[index].index, model, block, place);
        });
    for (scattering::Miss& miss : left) miss.index = missed[miss.index].index;
    return left;
  };
  scattering::Misses tally;
  tally.add(lambdas.size(), models.refine(visit_points(models, query, lambdas, visit), false, visit_again));
  return tally;
}

}  // namespace waveport::server
