#include "server/runtime/priority.h"

#include <linux/sched/types.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace waveport::server {

void yield_to_queries(pid_t thread) {
  // Niceness alone leaves one query in a hundred waiting for the next tick. From Linux 6.12 a thread with a longer
  // slice is preempted at once; earlier kernels ignore the slice.
  const sched_attr attributes{.size = sizeof(sched_attr), .sched_nice = 15, .sched_runtime = 20'000'000};
  syscall(SYS_sched_setattr, thread, &attributes, 0);
}

}  // namespace waveport::server
