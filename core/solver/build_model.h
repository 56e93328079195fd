#pragma once

#include "core/common/progress.h"
#include "core/planning/planner.h"
#include "core/scattering/model.h"

namespace waveport::solver {

/// Hears a task's results as they come.
struct Listener {
  /// Before any model: the channels that are open at the task's ceiling.
  std::function<void(const std::vector<scattering::Channel>&)> channels = [](const auto&) {};
  std::function<void(scattering::Model)> model;
  Progress progress = ignore_progress;  ///< Of the whole task.
};

/// Solves a task's disk, or each window of its span, twice, and refines until the two agree to the tolerance. If a
/// limit stops it first, a model says why and keeps its true error.
void build_models(const domain::Domain& domain, const planning::Task& task, double memory, const Listener& listener);

/// One disk, or one window however wide.
[[nodiscard]] scattering::Model build_model(const domain::Domain& domain, const scattering::Validity& wanted,
                                            double memory = kInfinity, const Progress& progress = ignore_progress);

}  // namespace waveport::solver
