#include "server/queries/point_models.h"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include "core/document/materials/laws.h"
#include "core/studies/resonances/sampling.h"
#include "server/queries/convert.h"
#include "server/queries/searches.h"

namespace waveport::server {
namespace {

/// A join loses half its digits on a threshold, so a system's points stand this share above one.
constexpr double kBesideThreshold = 1e-7;

/// Tables have no values off the real axis, and a line such as exp(−u²) grows there beyond all use.
bool can_search(const Problem& problem, const PointList& points, double height) {
  constexpr double kMostGrowth = 1e6;
  const domain::Domain* domain = problem.domain();
  if (domain == nullptr || has_table(*domain)) return domain == nullptr;
  const std::vector<domain::Law> laws = all_laws(*domain);
  return std::ranges::all_of(law_breaks(*domain, points.lowest(), points.highest()), [&](double k) {
    return std::ranges::all_of(laws, [&](const domain::Law& law) {
      return std::abs(law.formula.at(std::sqrt(Complex(k * k, -height)), domain->center)) <=
             kMostGrowth * std::abs(law.formula.at(k, domain->center));
    });
  });
}

/// The strip beside the points in which lie the resonances that they would step over. It has no height if it cannot be
/// searched.
resonance::Box strip_beside(const Problem& problem, const PointList& points) {
  double width = resonance::narrow_width(points.lowest(), points.highest(), static_cast<double>(points.size()));
  if (!can_search(problem, points, width)) width = 0;
  // The poles of a lossy domain lie below the axis, and have no conjugates.
  const double bottom = problem.structure().is_self_adjoint ? 0 : -width;
  return {{points.lowest(), bottom}, {points.highest(), bottom + width}};
}

}  // namespace

Scope scope_of(const Problem& problem, const PointList& points, const scattering::SweepQuery& query, bool resolves) {
  const int derivatives = query.delay ? 1 : query.derivatives;
  if (resolves) {
    const resonance::Box strip = strip_beside(problem, points);
    return {window_of(strip), strip.modulus(), depth_of(query), strip.height() > 0, derivatives, {}, false, false,
            query.incoming};
  }
  return {points.window(),
          points.magnitude(),
          depth_of(query),
          false,
          derivatives,
          points.real_parts(planning::kMostListedPoints),
          points.lambda(0).real() > points.lambda(points.size() - 1).real(),
          false,
          query.incoming};
}

Features find_features(ModelSet& models, const PointList& points, bool searches) {
  models.await_all();
  const resonance::SearchQuery strip{strip_beside(models.problem, points), {}, models.problem.tolerance()};
  const resonance::SearchResult found =
      searches && strip.region.height() > 0 ? search_segments(models, strip) : resonance::SearchResult{};
  Features features{points_across(found.zeros, strip.region.height())};
  if (!found.doubts.empty())
    features.warning = fmt::format("narrow resonances may be left unresolved near λ = {:.8g}: {}",
                                   found.doubts[0].region.center().real(), found.doubts[0].reason);
  for (const double threshold : thresholds_up_to(models.top().model(), points.highest()))
    features.lambdas.push_back(threshold + (models.system() != nullptr ? kBesideThreshold * std::abs(threshold) : 0));
  if (const domain::Domain* domain = models.problem.domain()) {
    for (const double k : law_breaks(*domain, points.lowest(), points.highest())) features.breaks.push_back(square(k));
  }
  // Breaks that are closer than the points lie across a line that those would step over.
  const double step = (points.highest() - points.lowest()) / static_cast<double>(points.size());
  for (int i = 1; i < count(features.breaks); ++i) {
    if (features.breaks[i] - features.breaks[i - 1] < step)
      features.lambdas.insert(features.lambdas.end(), {features.breaks[i - 1], features.breaks[i]});
  }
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
  for (const ModelSet::MissList& slice : slices) misses.append_range(slice);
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
