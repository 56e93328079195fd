#include "server/runtime/pending_models.h"

#include <algorithm>

#include "core/common/invariant.h"

namespace waveport::server {

PendingModels::PendingModels(ModelCache& cache, const domain::Domain& domain, const v1::Domain& source,
                             planning::Demand demand, const Call& call, double deadline)
    : cache_(cache),
      domain_(domain),
      source_(source),
      demand_(std::move(demand)),
      call_(call),
      deadline_(deadline),
      shares_(cache.find(domain.identity, demand_)) {
  // A band that the user names is one disk if it can be, whatever windows are stored.
  const bool lacks_disk =
      demand_.fixed_band && !(shares_.size() == 1 && shares_[0].lease.model().coverage.band >= demand_.wanted.band &&
                              !shares_[0].lease.model().coverage.window);
  if (lacks_disk && disk_for(demand_, planning::WeylEstimate(domain), tuning_for(domain.dimension))) shares_.clear();
}

std::vector<scattering::Interval> PendingModels::gaps() const {
  std::vector<scattering::Interval> parts;
  parts.reserve(shares_.size());
  for (const Share& share : shares_) parts.push_back(share.part);
  return gaps_in(demand_, std::move(parts));
}

void PendingModels::start() {
  const std::vector<scattering::Interval> missing = gaps();
  if (missing.empty() || call_.watch.seconds() >= deadline_) return;
  const planning::WeylEstimate weyl(domain_);
  Call call = call_;
  for (const planning::Order& order :
       orders_for(demand_, missing, weyl, tuning_for(domain_.dimension), cache_.lanes())) {
    if (!order.coverage.window) shares_.clear();  // One disk answers it all, with no seam.
    pending_.push_back({cache_.order(domain_.identity, source_, order, call), work_of(order, weyl)});
    call.admitted = true;
  }
}

std::string PendingModels::take_news() {
  std::string stage;
  for (Pending& solve : pending_) {
    if (!solve.subscription) continue;
    const ModelCache::News news = solve.subscription->news();
    for (const ModelPointer& record : news.models) {
      const std::optional<scattering::Interval> served = record->model.coverage.serves(demand_.wanted);
      require(served.has_value(), "a new model serves the demand that it was solved for");
      if (!served->within(*demand_.wanted.window).is_empty())
        shares_.push_back({{record, false}, served->within(*demand_.wanted.window)});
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
    require(!stage.empty(), "the orders for a demand cover it");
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

const Share* PendingModels::find(double lambda) const {
  const auto share =
      std::ranges::find_if(shares_, [&](const Share& candidate) { return candidate.part.contains(lambda); });
  return share == shares_.end() ? nullptr : &*share;
}

std::optional<Share> PendingModels::at(double lambda) {
  return wait([&] { return find(lambda) != nullptr; }) ? std::optional(*find(lambda)) : std::nullopt;
}

std::vector<Share> PendingModels::all() {
  wait([&] { return is_complete(); });
  std::vector<Share> result = shares_;
  std::ranges::stable_sort(result, {}, [](const Share& share) { return std::pair(share.part.low, share.part.high); });
  return result;
}

std::shared_ptr<const worker::Channels> PendingModels::channels() {
  const double top = demand_.wanted.window->high;
  wait([&] { return channels_ || find(top) != nullptr; });
  return find(top) != nullptr ? nullptr : channels_;
}

}  // namespace waveport::server
