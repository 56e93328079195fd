#include "server/queries/serially.h"

#include <tbb/task_arena.h>

namespace waveport::server {

void serially(const std::function<void()>& work) { tbb::task_arena(1).execute(work); }

}  // namespace waveport::server
