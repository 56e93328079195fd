#include "server/runtime/model_cache.h"

#include <thread>

#include "core/common/digest.h"
#include "core/common/text.h"

#include "server/runtime/log.h"
#include "server/runtime/pace.h"
#include "storage/codec/model_codec.h"

namespace waveport::server {
namespace {

/// What a model takes in memory besides its stored bytes.
constexpr std::size_t kOverheadBytes = 2000;

/// An id starts with a piece of its domain's identity, so one ordered map finds models by either.
std::string id_prefix(const std::string& identity) { return identity.substr(0, 10); }

std::string model_id(const std::string& identity, const scattering::Validity& validity) {
  return id_prefix(identity) + digest(identity + storage::encode(validity)).substr(0, 10);
}

worker::Task message_of(const v1::Domain& source, const planning::Task& task) {
  worker::Task message;
  *message.mutable_domain() = source;
  message.set_validity(storage::encode(task.target));
  worker::Solve& solve = *message.mutable_solve();
  if (task.fallback) solve.set_fallback(storage::encode(*task.fallback));
  solve.mutable_points()->Assign(task.points.begin(), task.points.end());
  solve.set_ceiling(task.ceiling);
  solve.set_descending(task.descending);
  solve.set_accepted(task.accepted);
  return message;
}

}  // namespace

/// A task under way. All but `abandoned` is guarded by the cache's mutex.
struct ModelCache::Solve {
  std::string identity;
  planning::Task task;
  int subscribers = 0;
  std::atomic<bool> abandoned = false;
  News news{.stage = "queued"};
  std::optional<std::pair<Fault, std::string>> failure;
};

ModelCache::Subscription::~Subscription() {
  const std::lock_guard lock(cache_.mutex_);
  if (--solve_->subscribers > 0) return;
  solve_->abandoned = true;
  cache_.solves_.remove(solve_);
}

ModelCache::News ModelCache::Subscription::news() {
  const std::lock_guard lock(cache_.mutex_);
  const News& all = solve_->news;
  if (solve_->failure && seen_ == all.models.size()) raise(solve_->failure->first, solve_->failure->second);
  const auto first = all.models.begin() + static_cast<std::ptrdiff_t>(std::exchange(seen_, all.models.size()));
  return {{first, all.models.end()}, all.channels, all.stage, all.fraction, all.finished};
}

ModelPointer ModelCache::find_hot(const std::string& identity,
                                  const std::function<bool(const scattering::Validity&)>& is_fit) {
  ModelPointer best;
  hot_.for_each(id_prefix(identity), [&](const ModelPointer& record) {
    if (record->identity != identity || !is_fit(record->model.validity)) return;
    if (!best || planning::is_preferred(record->model.validity, best->model.validity)) best = record;
  });
  if (!best) return nullptr;
  store_.touch(best->id);
  ++counts_.memory_hits;
  return hot_.use(best->id);
}

ModelPointer ModelCache::keep(storage::ModelRecord record) {
  auto kept = std::make_shared<const storage::ModelRecord>(std::move(record));
  hot_.add(kept->id, kept, kept->bytes + kOverheadBytes);
  return kept;
}

ModelPointer ModelCache::load(const std::string& id) {
  std::unique_lock lock(mutex_);
  ModelPointer record = hot_.use(id);
  if (record) {
    ++counts_.memory_hits;
  } else {
    lock.unlock();
    std::optional<storage::ModelRecord> stored = store_.get(id);
    if (!stored) return nullptr;
    lock.lock();
    record = keep(std::move(*stored));
    ++counts_.disk_hits;
  }
  store_.touch(id);
  return record;
}

std::vector<Segment> ModelCache::find(const std::string& identity, const planning::Request& request) {
  {
    const std::lock_guard lock(mutex_);
    if (ModelPointer hot = find_hot(identity, [&](const auto& model) { return answers(model, request); }))
      return {{request.window, {hot}}};
  }
  std::vector<std::pair<std::string, scattering::Validity>> listed = store_.validities(identity);
  for (;;) {
    std::vector<scattering::Validity> stored;
    stored.reserve(listed.size());
    for (const auto& entry : listed) stored.push_back(entry.second);
    std::vector<Segment> segments;
    const auto is_lost = [&](const planning::Choice& choice) {
      const ModelPointer record = load(listed[choice.model].first);
      segments.push_back({choice.part, {record}});
      return !record || record->model.validity != stored[choice.model];
    };
    const std::vector<planning::Choice> choices = choose_models(request, stored);
    const auto lost = std::ranges::find_if(choices, is_lost);
    if (lost == choices.end()) return segments;
    listed.erase(listed.begin() + lost->model);
  }
}

std::unique_ptr<ModelCache::Subscription> ModelCache::subscribe(const std::string& identity, const v1::Domain& source,
                                                                const planning::Task& task,
                                                                const planning::Request& request, const Call& call) {
  const std::lock_guard lock(mutex_);
  const auto same = std::ranges::find_if(
      solves_, [&](const auto& solve) { return solve->identity == identity && solve->task == task; });
  const std::shared_ptr<Solve> solve = same != solves_.end() ? *same : std::make_shared<Solve>(identity, task);
  if (same == solves_.end()) {
    if (const ModelPointer hot = find_hot(identity, [&](const auto& model) { return fulfils(model, task, request); })) {
      solve->news = {.models = {hot}, .fraction = 1, .finished = true};  // The same task has just been done.
    } else {
      start(solve, source, call);
    }
  }
  ++solve->subscribers;
  return std::make_unique<Subscription>(*this, solve);
}

void ModelCache::await_news(std::uint64_t& mark) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, pause_among(++waiters_), [&] { return announcements_ != mark; });
  --waiters_;
  mark = announcements_;
}

ModelHandle ModelCache::get(const std::string& id) {
  if (ModelPointer record = load(id)) return {record};
  throw NotFound("there is no model " + in_quotes(id) + "; name the domain by its document to solve it");
}

std::optional<v1::Domain> ModelCache::source(const std::string& identity) {
  const std::optional<std::string> bytes = store_.source(identity);
  v1::Domain source;
  return bytes && source.ParseFromString(*bytes) ? std::optional(std::move(source)) : std::nullopt;
}

void ModelCache::remove(const std::string& id) {
  const bool removed = store_.remove(id);
  const std::lock_guard lock(mutex_);
  hot_.erase(id);
  if (!removed) throw NotFound("there is no model " + in_quotes(id));
}

void ModelCache::start(const std::shared_ptr<Solve>& solve, const v1::Domain& source, const Call& call) {
  if (stopping_) throw Cancelled("the server is stopping");
  std::thread([this, solve, task = message_of(source, solve->task), ticket = pool_.enter(call)]() mutable {
    run(solve, task, *ticket);
    ticket.reset();
    announce([&] { --threads_; });
  }).detach();
  ++threads_;
  solves_.push_back(solve);
}

void ModelCache::announce(const std::function<void()>& change) {
  const std::lock_guard lock(mutex_);
  change();
  ++announcements_;
  changed_.notify_all();
}

void ModelCache::run(const std::shared_ptr<Solve>& solve, const worker::Task& task, WorkerPool::Ticket& ticket) {
  Call own;
  own.check = [&] {
    if (solve->abandoned || stopping_) throw Cancelled("the solve was stopped");
  };
  own.progress = [&](std::string_view stage, double fraction) {
    const std::lock_guard lock(mutex_);
    solve->news.stage = stage;
    solve->news.fraction = std::max(solve->news.fraction, fraction);
  };
  const auto deliver = [&](const worker::Report& report) {
    if (report.has_model()) return store(*solve, task, report.model());
    announce([&] {
      if (report.has_channels()) solve->news.channels = std::make_shared<const worker::Channels>(report.channels());
      if (!report.finished()) return;
      solve->news.finished = true;
      solve->news.fraction = 1;
      solves_.remove(solve);
    });
  };
  try {
    ticket.wait(own.check);
    launcher_.run(task, own, pool_.running(), deliver);
  } catch (const std::exception& problem) {
    const auto* typed = dynamic_cast<const Error*>(&problem);
    const bool is_breach = dynamic_cast<const BrokenInvariant*>(&problem) != nullptr;
    const Fault fault = typed != nullptr ? typed->fault() : is_breach ? Fault::kBrokenInvariant : Fault::kSolveFailed;
    if (fault != Fault::kCancelled) ++counts_.failed_solves;
    announce([&] {
      solve->failure.emplace(fault, problem.what());
      solves_.remove(solve);
    });
  }
}

void ModelCache::store(Solve& solve, const worker::Task& task, const std::string& bytes) {
  std::optional<scattering::Model> model = storage::decode_model(bytes);
  if (!model) throw SolveFailed("the worker returned a model that is not finite or not whole");
  model->label = printable(task.domain().label(), 200);
  storage::ModelRecord record{model_id(solve.identity, model->validity), solve.identity, std::move(*model)};
  const std::vector<std::string> evicted =
      store_.put(record, record.model.validity.is_partial() ? task.domain().SerializeAsString() : "");
  ++counts_.solves;
  counts_.evictions += std::ssize(evicted);
  log(Level::kInfo, "solved",
      {{"model", record.id}, {"unknowns", record.model.fine_provenance.unknowns}, {"seconds", record.model.seconds}});
  announce([&] {
    for (const std::string& id : evicted) hot_.erase(id);
    solve.news.models.push_back(keep(std::move(record)));
  });
}

void ModelCache::stop() {
  std::unique_lock lock(mutex_);
  stopping_ = true;
  changed_.wait(lock, [&] { return threads_ == 0; });
}

}  // namespace waveport::server
