#include "server/runtime/model_cache.h"

#include <algorithm>
#include <thread>

#include "core/common/digest.h"
#include "core/common/errors.h"
#include "core/common/text.h"
#include "server/runtime/log.h"
#include "server/runtime/pace.h"
#include "storage/codec/model_codec.h"

namespace waveport::server {
namespace {

/// An id starts with a piece of its domain's identity, so one ordered map finds models by either.
std::string id_prefix(const std::string& identity) { return identity.substr(0, 10); }

std::string model_id(const std::string& identity, const scattering::Coverage& wanted) {
  return id_prefix(identity) + digest(identity + storage::encode(wanted)).substr(0, 10);
}

}  // namespace

/// A solve under way. All but `abandoned` is guarded by the cache's mutex.
struct ModelCache::Flight {
  std::string identity, label;
  scattering::Coverage wanted;
  int waiters = 0;
  std::atomic<bool> abandoned = false;
  std::string stage = "queued";
  double fraction = 0;
  ModelPointer result;
  std::optional<std::pair<Fault, std::string>> failure;
};

ModelPointer ModelCache::find_hot(const std::string& identity, const scattering::Coverage& wanted) {
  ModelPointer best;
  hot_.for_each(id_prefix(identity), [&](const ModelPointer& record) {
    if (record->identity != identity || !record->model.coverage.includes(wanted)) return;
    if (!best || storage::is_preferred(record->model.coverage, best->model.coverage)) best = record;
  });
  if (!best) return nullptr;
  store_.touch(best->id);
  ++counts_.memory_hits;
  return hot_.use(best->id);
}

ModelPointer ModelCache::keep(storage::ModelRecord record) {
  auto kept = std::make_shared<const storage::ModelRecord>(std::move(record));
  hot_.add(kept->id, kept, kept->bytes + 2000);
  return kept;
}

Lease ModelCache::get(const std::string& identity, const v1::Domain& source, const scattering::Coverage& wanted,
                      double band, const Call& call) {
  std::unique_lock lock(mutex_);
  if (ModelPointer hot = find_hot(identity, wanted)) return {hot};
  lock.unlock();
  std::optional<storage::ModelRecord> stored = store_.find(identity, wanted);
  lock.lock();
  if (stored) {
    store_.touch(stored->id);
    ++counts_.disk_hits;
    return {keep(std::move(*stored))};
  }
  if (ModelPointer hot = find_hot(identity, wanted)) return {hot, false};  // A solve landed meanwhile.
  const auto covering = std::ranges::find_if(
      flights_, [&](const auto& flight) { return flight->identity == identity && flight->wanted.includes(wanted); });
  scattering::Coverage widened = wanted;
  widened.band = std::max(wanted.band, band);
  const std::shared_ptr<Flight> flight =
      covering != flights_.end() ? *covering : start(identity, source, widened, call);
  const bool same_request = widened.includes(flight->wanted);
  ++flight->waiters;
  lock.unlock();
  try {
    return {await(flight, call), false};
  } catch (const LimitExceeded&) {
    if (same_request) throw;  // Otherwise it was another's larger request that was too large.
  }
  return get(identity, source, wanted, band, call);
}

Lease ModelCache::get(const std::string& id) {
  std::unique_lock lock(mutex_);
  ModelPointer record = hot_.use(id);
  if (!record) {
    lock.unlock();
    std::optional<storage::ModelRecord> stored = store_.get(id);
    if (!stored) throw NotFound("there is no model " + in_quotes(id) + "; name the domain by its document to solve it");
    lock.lock();
    record = keep(std::move(*stored));
  }
  store_.touch(id);
  return {record};
}

void ModelCache::remove(const std::string& id) {
  const bool removed = store_.remove(id);
  const std::lock_guard lock(mutex_);
  hot_.erase(id);
  if (!removed) throw NotFound("there is no model " + in_quotes(id));
}

std::shared_ptr<ModelCache::Flight> ModelCache::start(const std::string& identity, const v1::Domain& source,
                                                      const scattering::Coverage& wanted, const Call& call) {
  if (stopping_) throw Cancelled("the server is stopping");
  std::unique_ptr<WorkerPool::Ticket> ticket = pool_.enter(call);
  auto flight = std::make_shared<Flight>();
  flight->identity = identity;
  flight->label = printable(source.label(), 200);
  flight->wanted = wanted;
  worker::Task task;
  *task.mutable_domain() = source;
  task.set_coverage(storage::encode(wanted));
  std::thread([this, flight, task = std::move(task), ticket = std::move(ticket)]() mutable {
    fly(flight, task, *ticket);
    ticket.reset();
    const std::lock_guard lock(mutex_);
    --threads_;
    changed_.notify_all();
  }).detach();
  ++threads_;
  flights_.push_back(flight);
  return flight;
}

void ModelCache::fly(const std::shared_ptr<Flight>& flight, const worker::Task& task, WorkerPool::Ticket& ticket) {
  Call own;
  own.check = [&] {
    if (flight->abandoned || stopping_) throw Cancelled("the solve was stopped");
  };
  own.progress = [&](std::string_view stage, double fraction) {
    const std::lock_guard lock(mutex_);
    flight->stage = stage;
    flight->fraction = fraction;
  };
  try {
    ticket.wait(own.check);
    launcher_.run(task, own, pool_.running(), [&](const worker::Report& report) { land(flight, report.model()); });
  } catch (const std::exception& problem) {
    const auto* typed = dynamic_cast<const Error*>(&problem);
    const Fault fault = typed != nullptr ? typed->fault() : Fault::kSolveFailed;
    if (fault != Fault::kCancelled) ++counts_.failed_solves;
    const std::lock_guard lock(mutex_);
    flight->failure.emplace(fault, problem.what());
    flights_.remove(flight);
    changed_.notify_all();
  }
}

void ModelCache::land(const std::shared_ptr<Flight>& flight, const std::string& bytes) {
  std::optional<scattering::Model> model = storage::decode_model(bytes);
  if (!model) throw SolveFailed("the worker returned a model that is not finite or not whole");
  model->label = flight->label;
  storage::ModelRecord record{model_id(flight->identity, flight->wanted), flight->identity, std::move(*model)};
  const std::vector<std::string> evicted = store_.put(record);
  ++counts_.solves;
  counts_.evictions += std::ssize(evicted);
  log(Level::kInfo, "solved",
      {{"model", record.id}, {"unknowns", record.model.fine_provenance.unknowns}, {"seconds", record.model.seconds}});
  const std::lock_guard lock(mutex_);
  for (const std::string& id : evicted) hot_.erase(id);
  flight->result = keep(std::move(record));
  flights_.remove(flight);
  changed_.notify_all();
}

ModelPointer ModelCache::await(const std::shared_ptr<Flight>& flight, const Call& call) {
  for (;;) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, pause_among(flight->waiters), [&] { return flight->result || flight->failure; });
    if (flight->result) return flight->result;
    if (const auto& failure = flight->failure) raise(failure->first, failure->second);
    const std::string stage = flight->stage;
    const double fraction = flight->fraction;
    lock.unlock();
    try {
      call.check();
      call.progress(stage, fraction);
    } catch (...) {
      lock.lock();
      flight->abandoned = --flight->waiters == 0;
      if (flight->abandoned) flights_.remove(flight);
      throw;
    }
  }
}

void ModelCache::stop() {
  std::unique_lock lock(mutex_);
  stopping_ = true;
  changed_.wait(lock, [&] { return threads_ == 0; });
}

}  // namespace waveport::server
