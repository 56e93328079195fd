#pragma once

#include <sys/types.h>

namespace waveport::server {

/// Makes a thread, and all that it starts, give way to cached queries; 0 is the calling thread. It keeps a thirtieth
/// of a contested core, so it is slowed but not starved.
void yield_to_queries(pid_t thread);

}  // namespace waveport::server
