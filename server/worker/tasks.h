#pragma once

#include "core/common/progress.h"
#include "server/worker/worker.pb.h"

namespace waveport::worker {

[[nodiscard]] Report perform(const Task& task, const Progress& progress);

}  // namespace waveport::worker
