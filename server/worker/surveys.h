#pragma once

#include "core/document/shapes/shapes.h"
#include "server/worker/worker.pb.h"

namespace waveport::worker {

/// A file is read once, though the task that surveys it and the tasks that solve it all ask.
[[nodiscard]] std::shared_ptr<const domain::CadFile> surveyed(const std::string& bytes,
                                                              const domain::CadChoice& choice);

[[nodiscard]] Survey survey_of(const std::string& bytes, const CadChoice& asked);

}  // namespace waveport::worker
