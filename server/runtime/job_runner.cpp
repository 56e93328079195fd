#include "server/runtime/job_runner.h"

#include <fcntl.h>
#include <sys/file.h>

#include <algorithm>
#include <set>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "server/runtime/log.h"
#include "server/runtime/priority.h"

namespace waveport::server {

using namespace std::chrono_literals;

struct JobRunner::Job {
  storage::JobRecord record;
  std::deque<int> waiting;
  std::uint64_t last_served = 0;
  std::atomic<bool> withdrawn = false;
  std::mutex reading;
  Performer performer;  ///< Read when the first item starts, so that a long queue costs no memory.
};

JobRunner::JobRunner(storage::JobStore& store, Reader reader, Options options)
    : store_(store),
      reader_(std::move(reader)),
      options_(std::move(options)),
      scheduler_([this] { keep_schedule(); }) {}

bool JobRunner::holds_lock() {
  if (options_.lock_path.empty() || lock_file_.get() >= 0) return true;
  lock_file_.reset(open(options_.lock_path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644));
  if (lock_file_.get() < 0) throw StorageFailed("cannot open " + options_.lock_path + ", so stored jobs cannot run");
  if (flock(lock_file_.get(), LOCK_EX | LOCK_NB) != 0) lock_file_.reset();
  return lock_file_.get() >= 0;
}

void JobRunner::keep_schedule() {
  for (std::unique_lock lock(mutex_); !draining_; changed_.wait_for(lock, 500ms, [&] { return stale_ || draining_; })) {
    stale_ = false;
    lock.unlock();
    try {
      if (holds_lock()) refresh();
    } catch (const std::exception& problem) {
      log(Level::kError, "jobs_unreadable", {{"message", problem.what()}});
    }
    lock.lock();
  }
}

void JobRunner::refresh() {
  std::map<std::string, storage::JobRecord> open;
  for (storage::JobRecord& record : store_.open_jobs()) open[record.id] = record;
  std::unique_lock lock(mutex_);
  jobs_.remove_if([&](const std::shared_ptr<Job>& job) { return job->withdrawn = open.erase(job->record.id) == 0; });
  lock.unlock();
  for (const auto& [id, record] : open) {
    const auto job = std::make_shared<Job>();
    job->record = record;
    const std::vector<int> finished = store_.finished_items(id);
    for (int item = 0; item < record.items; ++item) {
      if (!std::ranges::binary_search(finished, item)) job->waiting.push_back(item);
    }
    lock.lock();
    jobs_.push_back(job);
    while (count(threads_) < options_.threads) threads_.emplace_back([this] { work(); });
    changed_.notify_all();
    lock.unlock();
  }
}

std::shared_ptr<JobRunner::Job> JobRunner::next_job() {
  const auto rank = [&](const Job& job) {
    return std::tuple(last_served_[job.record.owner], job.last_served, job.record.created);
  };
  std::shared_ptr<Job> next;
  for (const std::shared_ptr<Job>& job : jobs_) {
    if (!job->waiting.empty() && (!next || rank(*job) < rank(*next))) next = job;
  }
  return next;
}

void JobRunner::work() {
  if (options_.in_background) yield_to_queries(0);
  for (std::unique_lock lock(mutex_);;) {
    std::shared_ptr<Job> job;
    changed_.wait(lock, [&] { return draining_ || (job = next_job()) != nullptr; });
    if (draining_) return;
    const int item = job->waiting.front();
    job->waiting.pop_front();
    job->last_served = last_served_[job->record.owner] = ++turn_;
    ++running_;
    lock.unlock();
    perform(*job, item);
    lock.lock();
    --running_;
    changed_.notify_all();
  }
}

void JobRunner::perform(Job& job, int item) {
  Call call{.user = job.record.owner, .batch = true};
  call.check = [&] {
    if (job.withdrawn || aborting_) throw Cancelled("the job was stopped");
  };
  call.progress = [&](std::string_view /*stage*/, double /*fraction*/) { call.check(); };
  try {
    {
      const std::lock_guard reading(job.reading);
      if (!job.performer) job.performer = reader_(store_.request(job.record.id));
    }
    store_.finish(job.record.id, job.performer(item, call));
  } catch (const Cancelled&) {
    return;  // Either the job is gone, or the item is still to do at the next start.
  } catch (const std::exception& problem) {
    // The disk may be full. The item is not lost: try it again in a while.
    log(Level::kError, "item_not_stored", {{"job", job.record.id}, {"item", item}, {"message", problem.what()}});
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, 5s, [&] { return draining_; });
    job.waiting.push_back(item);
  }
}

void JobRunner::wake() {
  const std::lock_guard lock(mutex_);
  stale_ = true;
  changed_.notify_all();
}

void JobRunner::await_change() {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, 100ms);
}

bool JobRunner::has_started(const std::string& id) {
  const std::lock_guard lock(mutex_);
  return std::ranges::any_of(jobs_, [&](const auto& job) { return job->record.id == id && job->last_served > 0; });
}

void JobRunner::stop(double patience) {
  std::unique_lock lock(mutex_);
  draining_ = true;
  changed_.notify_all();
  changed_.wait_for(lock, std::chrono::duration<double>(patience), [&] { return running_ == 0; });
  aborting_ = true;
  lock.unlock();
  if (scheduler_.joinable()) scheduler_.join();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
}

}  // namespace waveport::server
