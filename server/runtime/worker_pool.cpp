#include "server/runtime/worker_pool.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::server {

WorkerPool::Ticket::Ticket(WorkerPool& pool, const Call& call) : pool_(pool), lane_(call.user, call.batch) {
  const std::lock_guard lock(pool.mutex_);
  const auto direct = std::ranges::count_if(pool.queue_, [](const Ticket* ticket) { return !ticket->lane_.second; });
  if (!call.batch && !call.admitted && pool.running_ == pool.places_ && direct >= pool.most_waiting_) {
    throw Busy(
        fmt::format("every worker is busy and the queue is full (the limit max_queue is {}); try again later, "
                    "or submit a job",
                    pool.most_waiting_));
  }
  pool.queue_.push_back(this);
  pool.grant();
}

WorkerPool::Ticket::~Ticket() {
  const std::lock_guard lock(pool_.mutex_);
  pool_.queue_.remove(this);
  if (granted_) --pool_.running_;
  pool_.grant();
}

void WorkerPool::Ticket::wait(const std::function<void()>& check) {
  for (;; check()) {
    std::unique_lock lock(pool_.mutex_);
    if (pool_.changed_.wait_for(lock, std::chrono::milliseconds(20), [&] { return granted_; })) return;
  }
}

void WorkerPool::grant() {
  for (; running_ < places_ && !queue_.empty(); ++running_) {
    const auto next =
        std::ranges::min_element(queue_, {}, [&](const Ticket* ticket) { return last_served_[ticket->lane_]; });
    (*next)->granted_ = true;
    last_served_[(*next)->lane_] = ++turn_;
    queue_.erase(next);
    changed_.notify_all();
  }
}

int WorkerPool::running() {
  const std::lock_guard lock(mutex_);
  return running_;
}

int WorkerPool::waiting() {
  const std::lock_guard lock(mutex_);
  return count(queue_);
}

}  // namespace waveport::server
