#pragma once

#include <sched.h>
#include <sys/resource.h>

namespace waveport::server {

/// Makes a thread, and all that it starts, give way to cached queries; 0 is the calling thread. As a batch task it
/// never preempts one. It keeps a thirtieth of a contested core, so it is slowed but not starved.
inline void yield_to_queries(pid_t thread) {
  constexpr int kNiceness = 15;
  const sched_param none{};
  sched_setscheduler(thread, SCHED_BATCH, &none);
  setpriority(PRIO_PROCESS, thread, kNiceness);
}

}  // namespace waveport::server
