#include "core/common/parallel.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace waveport {

void in_parallel(int jobs, int threads, const std::function<void(int job, int thread)>& work) {
  if (threads == 1) {
    for (int job = 0; job < jobs; ++job) work(job, 0);
    return;
  }
  std::atomic<int> next = 1;
  const auto loop = [&](int job, int thread) {
    try {
      for (; job < jobs; job = next++) work(job, thread);
    } catch (...) {
      next = jobs;
      throw;
    }
  };
  std::vector<std::future<void>> others;
  for (int thread = 1; thread < std::min(threads, jobs); ++thread)
    others.push_back(std::async(std::launch::async, [&, thread] { loop(next++, thread); }));
  loop(0, 0);
  for (std::future<void>& other : others) other.get();
}

}  // namespace waveport
