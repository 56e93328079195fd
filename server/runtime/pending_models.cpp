#include "server/runtime/pending_models.h"

#include <algorithm>

#include "core/common/errors.h"

namespace waveport::server {

PendingModels::PendingModels(ModelCache& cache, const domain::Domain& domain, const v1::Domain& source,
                             planning::Request request, const Call& call, double deadline)
    : cache_(cache),
      domain_(domain),
      source_(source),
      request_(std::move(request)),
      call_(call),
      deadline_(deadline),
      segments_(cache.find(domain.identity, request_)) {
  // A band that the user names is one disk if it can be, whatever windows are stored.
  const bool lacks_disk =
      request_.fixed_band && !(segments_.size() == 1 && answers(segments_[0].model().validity, request_));
  if (lacks_disk && planning::Planner(domain).disk_for(request_)) segments_.clear();
}

std::vector<scattering::Interval> PendingModels::gaps() const {
  return gaps_in(request_, {segments_.begin(), segments_.end()});
}

void PendingModels::start() {
  const std::vector<scattering::Interval> missing = gaps();
  if (missing.empty() || call_.watch.seconds() >= deadline_) return;
  const planning::Planner planner(domain_);
  Call call = call_;
  call.admitted = call.admitted || request_.accepted;  // A request that has begun to answer is never refused.
  for (const planning::Task& task : planner.tasks_for(request_, missing, cache_.lanes())) {
    if (!task.target.window) segments_.clear();  // One disk answers it all, with no seam.
    pending_.push_back({cache_.subscribe(domain_.identity, source_, task, request_, call), planner.work_of(task)});
    call.admitted = true;
  }
}

std::string PendingModels::take_news() {
  std::string stage;
  for (Pending& solve : pending_) {
    if (!solve.subscription) continue;
    const ModelCache::News news = solve.subscription->news();
    for (const ModelPointer& record : news.models) {
      const scattering::Interval part = served(record->model.validity, request_);
      if (!part.is_empty()) segments_.push_back({part, {record, false}});
    }
    if (news.channels) channels_ = news.channels;
    solve.fraction = news.fraction;
    if (news.finished) solve.subscription.reset();
    if (!news.finished && stage.empty()) stage = news.stage;
  }
  return stage;
}

bool PendingModels::wait(const std::function<bool()>& done) {
  for (std::uint64_t mark = 0; !pending_.empty(); cache_.await_news(mark)) {
    const std::string stage = take_news();
    // A worker that is given up is stopped, so one that has sent its last model is first left to finish.
    if (stage.empty()) pending_.clear();
    if (done() && (stage.empty() || !is_complete())) return true;
    require(!stage.empty(), "the tasks for a request cover it");
    call_.check();
    if (call_.watch.seconds() >= deadline_) pending_.clear();
    double total = 0;
    double finished = 0;
    for (const Pending& solve : pending_) {
      total += solve.weight;
      finished += solve.weight * solve.fraction;
    }
    if (total > 0) call_.progress(stage == "queued" && finished == 0 ? stage : "solving", finished / total);
  }
  return done();
}

const Segment* PendingModels::find(double lambda) const {
  const auto segment =
      std::ranges::find_if(segments_, [&](const Segment& candidate) { return candidate.contains(lambda); });
  return segment == segments_.end() ? nullptr : &*segment;
}

std::optional<Segment> PendingModels::at(double lambda) {
  return wait([&] { return find(lambda) != nullptr; }) ? std::optional(*find(lambda)) : std::nullopt;
}

std::vector<Segment> PendingModels::all() {
  wait([&] { return is_complete(); });
  std::vector<Segment> result = segments_;
  std::ranges::stable_sort(result, {}, [](const Segment& segment) { return std::pair(segment.low, segment.high); });
  return result;
}

std::shared_ptr<const worker::Channels> PendingModels::channels() {
  const double top = request_.window.high;
  wait([&] { return channels_ || find(top) != nullptr; });
  return find(top) != nullptr ? nullptr : channels_;
}

}  // namespace waveport::server
