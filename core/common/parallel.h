#pragma once

#include <functional>

namespace waveport {

/// Does each of so many jobs once, in order, on up to `threads` threads, of which the caller is the first. `work` is
/// given the job and the thread. Once a job throws no more are begun, and the exception is passed on.
void in_parallel(int jobs, int threads, const std::function<void(int job, int thread)>& work);

}  // namespace waveport
