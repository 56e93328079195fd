#include "server/queries/model_set.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/planning/refinement.h"
#include "server/queries/convert.h"
#include "server/queries/system_models.h"
#include "storage/codec/model_codec.h"

namespace waveport::server {
namespace {

using scattering::Interval;

constexpr double kEdgeRounding = 4 * kRounding;
/// A range that reaches 0 is judged against the laws from this share of its top.
constexpr double kLeastShareAsked = 1e-6;

domain::Asked asked_by(const Scope& scope) {
  const auto positive = std::ranges::upper_bound(scope.points, 0.0);
  const double least = positive != scope.points.end() ? *positive
                       : scope.window.low > 0         ? scope.window.low
                                                      : kLeastShareAsked * scope.window.high;
  return {scope.window.low, scope.window.high, least, scope.searches || scope.window.height > 0};
}

}  // namespace

ModelSet::ModelSet(Problem& whose, const Scope& scope)
    : problem(whose), request_(problem.request_for(scope)), asked_(scope.window), asked_of_laws_(asked_by(scope)) {
  const domain::Domain* domain = problem.domain();
  if (domain == nullptr || scope.is_named_model) {
    add({request_.window, problem.named()});
    return;
  }
  check_tables(*domain, asked_of_laws_);
  if (domain->system) {
    system_ = std::make_unique<SystemModels>(problem, scope, request_);
    for (const Segment& segment : system_->segments(request_.tolerance)) add(segment);
    return;
  }
  PendingModels& best = pending_.emplace_back(problem.engine.models(), *domain, problem.source(), request_,
                                              problem.call, problem.deadline);
  if (problem.deadline < kInfinity && request_.overrides == scattering::Overrides{} && !best.is_complete()) {
    const std::vector<double> tolerances = planning::rough_tolerances(request_.tolerance);
    for (auto rough = tolerances.rbegin(); rough != tolerances.rend(); ++rough)
      pending_.emplace_back(problem.engine.models(), *domain, problem.source(),
                            request_.narrowed(request_.window, *rough), problem.call, problem.deadline);
    for (auto rough = pending_.rbegin(); &*rough != &best; ++rough) {
      rough->start();
      static_cast<void>(rough->all());
    }
  }
  best.start();
}

ModelSet::~ModelSet() = default;

/// A segment reaches a rounding error further, so that it holds each point that it holds in the unit frame.
void ModelSet::add(const Segment& segment) {
  const auto outward = [&](double edge, double way) {
    return (edge + way * kEdgeRounding * std::abs(edge)) / square(problem.size());
  };
  const Interval part{segment.low <= request_.window.low ? asked_.low : outward(segment.low, -1),
                      segment.high >= request_.window.high ? asked_.high : outward(segment.high, 1)};
  segments_.push_back({part.within(asked_), segment.handle});
  is_cached_ = is_cached_ && segment.handle.cached;
}

const Segment* ModelSet::find(double lambda) const {
  const auto found = std::find_if(segments_.rbegin(), segments_.rend(),
                                  [&](const Segment& segment) { return segment.contains(lambda); });
  return found == segments_.rend() ? nullptr : &*found;
}

std::optional<Segment> ModelSet::at(double lambda) {
  for (auto source = pending_.begin(); source != pending_.end() && find(lambda) == nullptr; ++source) {
    if (const std::optional<Segment> segment = source->at(lambda * square(problem.size()))) add(*segment);
  }
  const Segment* found = find(lambda);
  return found != nullptr ? std::optional(*found) : std::nullopt;
}

void ModelSet::await_all() {
  std::vector<Interval> have;
  have.reserve(segments_.size());
  for (const Segment& segment : segments_) have.push_back(scattering::Window{segment}.scaled(square(problem.size())));
  for (PendingModels& source : pending_) {
    const std::vector<Interval> gaps = gaps_in(request_, have);
    for (const Segment& segment : source.all()) {
      for (const Interval& gap : gaps) {
        const Interval part = segment.within(gap);
        if (part.is_empty() || (part.width() == 0 && segment.width() > 0 && request_.points.empty())) continue;
        have.push_back(part);
        add({part, segment.handle});
      }
    }
  }
  static_cast<void>(top());
}

const Segment& ModelSet::top() const {
  if (segments_.empty())
    throw TimedOut(
        fmt::format("nothing was solved within the time limit of {:g} s; allow more time, or ask for a smaller λ",
                    problem.deadline));
  return *std::ranges::max_element(segments_, {},
                                   [](const Segment& segment) { return std::pair(segment.high, segment.width()); });
}

worker::Channels ModelSet::channels() {
  for (PendingModels& source : pending_) {
    if (const auto listed = source.channels()) return *listed;
  }
  static_cast<void>(at(asked_.high));
  const scattering::Model& model = top().model();
  worker::Channels result;
  for (const scattering::Channel& channel : model.fine->channels) {
    if (channel.is_guided()) write(model, channel, *result.add_channels());
  }
  for (const double threshold : thresholds_up_to(model, kInfinity)) result.add_thresholds(threshold);
  return result;
}

worker::Task ModelSet::task(const scattering::Observed& observed) const {
  static_cast<void>(problem.document_for("a drawing or a field"));
  if (system_ && system_->lone_guide() != nullptr) return system_->lone_guide()->task(observed);
  if (system_) throw InvalidInput("a system has no mesh of its own to draw; `show --plot` draws how its parts meet");
  worker::Task task;
  *task.mutable_domain() = problem.source();
  scattering::Validity validity = top().model().validity;
  validity.incoming.reset();
  validity.observed = observed;
  validity.depth = top().model().asked_depth;
  task.set_validity(storage::encode(validity));
  return task;
}

}  // namespace waveport::server
