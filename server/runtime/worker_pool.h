#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <map>
#include <memory>
#include <mutex>

#include "server/runtime/call.h"

namespace waveport::server {

/// A fixed number of places to run workers, and a bounded, fair queue for them. Each user's direct requests are one
/// lane and their batches another, and a free place goes to the lane that was served longest ago.
class WorkerPool {
 public:
  /// A place in the queue, and then in the pool, until it is destroyed.
  class Ticket {
   public:
    Ticket(WorkerPool& pool, const Call& call);
    ~Ticket();
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;

    /// Returns once it has a place. Calls `check`, which may throw, while it waits.
    void wait(const std::function<void()>& check);

   private:
    friend class WorkerPool;
    WorkerPool& pool_;
    std::pair<std::string, bool> lane_;
    bool granted_ = false;
  };

  WorkerPool(int places, int most_waiting) : places_(places), most_waiting_(most_waiting) {}

  /// Throws Busy at once if the queue is full.
  [[nodiscard]] std::unique_ptr<Ticket> enter(const Call& call) { return std::make_unique<Ticket>(*this, call); }

  [[nodiscard]] int places() const { return places_; }
  [[nodiscard]] int running();
  [[nodiscard]] int waiting();

 private:
  void grant();

  const int places_, most_waiting_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Ticket*> queue_;
  std::map<std::pair<std::string, bool>, std::uint64_t> last_served_;
  std::uint64_t turn_ = 0;
  int running_ = 0;
};

}  // namespace waveport::server
