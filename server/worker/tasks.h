#pragma once

#include "core/common/progress.h"
#include "server/worker/worker.pb.h"

namespace waveport::worker {

/// Returns the report that ends the task, and gives any before it to `send`.
[[nodiscard]] Report perform(const Task& task, const Progress& progress,
                             const std::function<void(const Report&)>& send);

}  // namespace waveport::worker
