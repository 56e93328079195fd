// The server's side of planning::refine: where a query's numbers miss, and only there, it gets finer models.
#include <algorithm>
#include <ranges>

#include "core/planning/refinement.h"
#include "server/queries/system_models.h"

namespace waveport::server {

using scattering::Interval;
using scattering::Miss;
using scattering::Stop;

/// The tolerance of a system falls by at most this factor in one step. With more, a solid part seldom gets through.
constexpr double kMostSystemStep = 1e4;
/// A step that gained nothing is followed by up to so many of this size. With less, the parts take longer than they
/// need.
constexpr double kFurtherSystemStep = 0.2;
constexpr int kMostFurtherSteps = 3;

/// The state of a query's refinement.
struct ModelSet::Round {
  MissList retried, kept;        ///< The misses that a finer model may mend, and the others.
  double tolerance = kInfinity;  ///< For the former.
  double excess = 0;
  scattering::Shortfall limit;
};

ModelSet::Round ModelSet::round_for(const MissList& misses) {
  Round round;
  for (const Miss& miss : misses) {
    const Segment* segment = find(miss.lambda.real());
    planning::NextTolerance next{.limit = {Stop::kTimeLimit, "the time limit was reached"}};
    if (segment != nullptr && !problem.is_late())
      next = planning::next_tolerance(segment->model(), request_.tolerance, miss.excess);
    if (!next.limit && !miss.is_reducible)
      next = {.limit = {Stop::kSharedError, "rounding, or the fit of the cells to the walls, leaves that much there"}};
    // No part knows how faint the wave is that the whole passes on, so one step goes as far as that needs.
    if (system_ && problem.decibels && !next.limit) {
      const double step = std::pow(10, std::ceil(std::log10(std::min(2 * miss.excess, kMostSystemStep))));
      next.tolerance = std::min(next.tolerance, segment->model().validity.tolerance / step);
    }
    (next.limit ? round.kept : round.retried).push_back(miss);
    round.tolerance = std::min(round.tolerance, next.tolerance);
    if (next.limit) round.limit = next.limit;
  }
  for (const Miss& miss : round.retried.empty() ? round.kept : round.retried)
    round.excess = std::max(round.excess, miss.excess);
  if (!round.retried.empty()) round.limit = {};
  return round;
}

std::vector<planning::Request> ModelSet::requests_for(const Round& round, bool searches) const {
  const double area = square(problem.size());
  planning::Request finer = request_;
  finer.searches = searches;
  if (!searches) finer.window.height = 0;
  // So many points that miss are taken for their whole segments.
  const bool is_dense = count(round.retried) > planning::kMostListedPoints;
  std::vector<Interval> ranges;
  for (const Miss& miss : round.retried) {
    ranges.push_back(scattering::Window{is_dense ? Interval(*find(miss.lambda.real())) : miss.range}.scaled(area));
    finer.window.height = std::max(finer.window.height, std::abs(miss.lambda.imag()) * area);
  }
  std::ranges::sort(ranges, {}, &Interval::low);
  std::vector<Interval> joined;
  for (const Interval& range : ranges) {
    if (joined.empty() || range.low > joined.back().high) joined.push_back(range);
    joined.back().high = std::max(joined.back().high, range.high);
  }
  if (!searches && std::ranges::all_of(joined, [](const Interval& range) { return range.width() == 0; })) {
    finer.points.resize(joined.size());
    std::ranges::transform(joined, finer.points.begin(), &Interval::low);
    finer.accepted = request_.tolerance;
    finer.fixed_band = false;
    joined = {{joined.front().low, joined.back().high}};
  }
  std::vector<planning::Request> requests;
  requests.reserve(joined.size());
  for (const Interval& range : joined) requests.push_back(finer.narrowed(range, round.tolerance));
  return requests;
}

/// Parts are solved again over the whole scope and not at points, so that another length or another part finds them.
void ModelSet::replace_system(double tolerance) {
  try {
    const auto worst = [](const auto& segments) {
      return std::ranges::max(segments | std::views::transform([](const Segment& own) { return own.model().error; }));
    };
    std::vector<Segment> finer = system_->segments(tolerance);
    // Most of the parts may have been in the cache at this tolerance already, and then the step has gained nothing.
    for (int step = 0; step < kMostFurtherSteps && !finer.empty() && !segments_.empty() && !problem.is_late() &&
                       worst(finer) > worst(segments_) / 2;
         ++step)
      finer = system_->segments(tolerance = std::max(tolerance * kFurtherSystemStep, scattering::kLeastTolerance));
    if (problem.is_late()) return;
    segments_.clear();
    for (const Segment& segment : finer) add(segment);
  } catch (const TimedOut&) {
    if (!problem.is_late()) throw;
  }
}

void ModelSet::lay_over(const Round& round, bool searches) {
  if (system_) return replace_system(round.tolerance);
  std::deque<PendingModels> finer;
  for (const planning::Request& request : requests_for(round, searches)) {
    if (problem.domain() != nullptr) {
      finer
          .emplace_back(problem.engine.models(), *problem.domain(), problem.source(), request, problem.call,
                        problem.deadline)
          .start();
    } else if (request.accepted) {
      // A disk that is named by its id is never solved again, but earlier queries may have solved these points.
      for (const Segment& segment : problem.engine.models().find(problem.named().record->identity, request))
        add(segment);
    }
  }
  for (PendingModels& source : finer) static_cast<void>(source.all());
  for (PendingModels& source : finer) {
    // A search goes strip by strip, and needs each old segment either whole or replaced.
    if (searches && !source.is_complete()) continue;
    const int older = count(segments_);
    for (const Segment& segment : source.all()) add(segment);
    const std::vector<Interval> newer(segments_.begin() + older, segments_.end());
    const auto is_replaced = [&](const Segment& old) {
      return planning::gaps_in({.window = {old}, .points = std::vector(old.width() == 0 ? 1 : 0, old.low)}, newer)
          .empty();
    };
    segments_.erase(std::remove_if(segments_.begin(), segments_.begin() + older, is_replaced),
                    segments_.begin() + older);
  }
}

ModelSet::MissList ModelSet::refine(const MissList& misses, bool searches,
                                    const std::function<MissList(const MissList&)>& judge) {
  Round round = round_for(misses);
  const scattering::Shortfall stopped = planning::refine(round, planning::kFinerTolerances, [&](const Round& last) {
    lay_over(last, searches);
    MissList left = judge(last.retried);
    left.append_range(last.kept);
    return round_for(left);
  });
  if (stopped)
    shortfall_ = problem.domain() != nullptr ? stopped : scattering::Shortfall{Stop::kFixed, "its id fixes the model"};
  round.kept.append_range(round.retried);
  return round.kept;
}

std::string ModelSet::shortfall() const {
  if (shortfall_) return shortfall_.reason;
  if (problem.is_late()) return "the time limit was reached";
  const auto found =
      std::ranges::find_if(segments_, [](const Segment& segment) { return bool(segment.model().shortfall); });
  return found == segments_.end() ? "" : found->model().shortfall.reason;
}

}  // namespace waveport::server
