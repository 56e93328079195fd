#include "core/solver/build_model.h"

#include <deque>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/stopwatch.h"
#include "core/solver/memory.h"
#include "core/solver/model_solver.h"

namespace waveport::solver {
namespace {

using scattering::Validity;

/// A window is split if it holds this many times the eigenvalues that were planned for it.
constexpr double kMostCrowding = 2.5;
/// A disk that has windows to fall back on does so at this many eigenvalues. The Weyl estimate must be far off for
/// that.
constexpr int kMostInDisk = 800;
/// Splitting stops at this share of the mean spacing, since it cannot part the copies of one eigenvalue.
constexpr double kNarrowestWindow = 0.5;
/// A single point of joined components may miss by this factor before they are all reduced again. The query then has
/// just the points that missed solved more finely.
constexpr double kJoinedPointSlack = 30;
/// The range of √λ in a window of one wave. A wider window has a larger basis, and a narrower one pays more often for
/// its validation, and in a solid for its factorisation.
constexpr double kWaveStride = 44;
/// A window whose basis for one wave overflows is divided into so many, and that happens at most so often in a span.
constexpr double kOverflowParts = 2.5;
constexpr int kMostOverflows = 6;
/// For the progress bar: meshing and adapting take about this share of the time, and joining components this share of
/// the rest.
constexpr double kAdaptingShare = 0.15;
constexpr double kJoiningShare = 0.7;
/// A part that is a body of revolution is solved to this share of what its system asks, down to the second number. With
/// less, fewer changes of a length meet a resonance that needs the parts solved again.
constexpr double kRevolvedPartShare = 0.02, kFinestRevolvedPart = 1e-8;

[[noreturn]] void refuse(const SolveContext& context, const Discretisation& parts,
                         const reduction::TooManyEigenvalues& crowded) {
  limits::kEigenpairs.check(crowded.eigenvalues, "eigenpairs would be needed at once",
                            "ask for a narrower band, or stay nearer the real axis");
  check_memory(parts.provenance.unknowns, solving_bytes(parts, crowded.eigenvalues), context.memory);
  throw MemoryExceeded("the eigenpairs would not fit within the limit worker_memory; ask for a narrower band");
}

class Builder {
 public:
  Builder(const domain::Domain& domain, const planning::Task& task, double memory, const Listener& listener)
      : task_(task), listener_(listener), context_(domain, task, memory) {
    listener.channels(context_.ports.channels_up_to(task.ceiling));
  }

  /// Returns false if it is a disk that must be given up for windows.
  bool build() {
    try {
      solver_.emplace(context_, [&](std::string_view stage, double fraction) {
        listener_.progress(stage == "meshing" ? stage : "adapting", kAdaptingShare * fraction);
      });
      if (context_.has_few_waves()) {
        solve_wave();
      } else if (task_.target.window) {
        solve_span();
      } else {
        windows_ = {task_.target};
        solve_next(task_.fallback ? kMostInDisk : static_cast<int>(limits::kEigenpairs.most));
      }
      return true;
    } catch (const reduction::TooManyEigenvalues& crowded) {
      if (task_.fallback) return false;
      if (solver_) refuse(context_, solver_->parts(), crowded);
      throw LimitExceeded(
          "the eigenpairs would pass the limit max_eigenpairs or worker_memory; ask for a narrower band");
    }
  }

 private:
  void solve_span() {
    planning::Division division = context_.planner.divide(task_, solver_->costs());
    if (count(division.windows) > 1 && solver_->use_components_below(division.vectors)) {
      division = context_.planner.divide(task_, solver_->costs());
      start_ = kAdaptingShare + kJoiningShare * (1 - kAdaptingShare);
      const auto is_point = [](const Validity& window) { return window.window->is_point(); };
      if (task_.accepted == task_.target.tolerance && std::ranges::all_of(division.windows, is_point))
        context_.task.accepted *= kJoinedPointSlack;
    }
    windows_.assign(division.windows.begin(), division.windows.end());
    if (task_.descending) std::ranges::reverse(windows_);
    while (!windows_.empty()) {
      const Validity window = windows_.front();
      const scattering::Window& range = *window.window;
      const bool can_split =
          range.width() > std::max(kNarrowestWindow * context_.weyl.spacing(window.band), task_.target.window->height);
      try {
        solve_next(static_cast<int>(can_split ? kMostCrowding * solver_->costs().capacity : limits::kEigenpairs.most));
      } catch (const reduction::TooManyEigenvalues&) {
        if (!can_split) throw;
        const double middle = (range.low + range.high) / 2;
        Validity span = task_.target;
        span.searchable = span.searchable || context_.structure.has_r_matrix();
        windows_.front() = context_.planner.window_of(span, {middle, range.high});
        windows_.insert(windows_.begin() + (task_.descending ? 1 : 0),
                        context_.planner.window_of(span, {range.low, middle}));
      }
    }
  }

  /// How long the wave stays in the guide shows only in its basis. So once a basis overflows, all that is left of the
  /// span is divided again, into narrower windows.
  void solve_wave() {
    planning::Task rest = task_;
    planning::Costs costs = solver_->costs();
    costs.stride = kWaveStride;
    // Points that missed are not taken one by one in a solid, where each would cost a large factorisation.
    if (solver_->parts().mesh.dimension == 3) rest.accepted = rest.target.tolerance;
    for (int overflows = 0;; ++overflows) {
      const std::vector<Validity> windows = context_.planner.divide(rest, costs).windows;
      windows_.assign(windows.begin(), windows.end());
      if (task_.descending) std::ranges::reverse(windows_);
      try {
        while (!windows_.empty())
          solve_next(overflows < kMostOverflows ? 0 : static_cast<int>(limits::kEigenpairs.most));
        return;
      } catch (const reduction::TooManyEigenvalues&) {
        const scattering::Window& full = *windows_.front().window;
        costs.stride = (std::sqrt(full.high) - std::sqrt(std::max(full.low, 0.0))) / kOverflowParts;
        (task_.descending ? rest.target.window->high : rest.target.window->low) =
            task_.descending ? full.high : full.low;
        rest.points = planning::points_in(rest.points, *rest.target.window);
      }
    }
  }

  void solve_next(int most) {
    const double share = (1 - start_) / count(windows_);
    const Progress progress = [&](std::string_view stage, double fraction) {
      // A window that is solved again does not take the bar back.
      shown_ = std::max(shown_,
                        stage == "joining" ? std::lerp(kAdaptingShare, start_, fraction) : start_ + share * fraction);
      listener_.progress("solving", shown_);
    };
    scattering::Model model = solver_->solve(windows_.front(), progress, most).model;
    model.seconds = watch_.lap();
    windows_.pop_front();
    start_ += share;
    listener_.model(std::move(model));
  }

  const planning::Task& task_;
  const Listener& listener_;
  Stopwatch watch_;
  SolveContext context_;
  std::optional<ModelSolver> solver_;
  std::deque<Validity> windows_;
  double start_ = kAdaptingShare, shown_ = 0;  ///< Of the whole, where the next window starts and what was last told.
};

/// Only here is it known that a part is a body of revolution, whose digits are as cheap as the plane's.
planning::Task with_spare_digits(const domain::Domain& domain, planning::Task task) {
  if (task.target.observed.joints.empty() || task.target.overrides != scattering::Overrides{} ||
      !Formulation::of(domain, task.target, false)->is_revolved())
    return task;
  for (double* tolerance : {&task.target.tolerance, &task.accepted})
    *tolerance = std::min(*tolerance, std::max(kRevolvedPartShare * *tolerance, kFinestRevolvedPart));
  return task;
}

}  // namespace

void build_models(const domain::Domain& domain, const planning::Task& task, double memory, const Listener& listener) {
  const auto build = [&](const domain::Domain& taken) {
    const planning::Task finer = with_spare_digits(taken, task);
    return Builder(taken, finer, memory, listener).build();
  };
  if (with_symmetry_or_none(domain, build)) return;
  build_models(domain, {.target = *task.fallback, .ceiling = task.ceiling}, memory, listener);
}

scattering::Model build_model(const domain::Domain& domain, const Validity& wanted, double memory,
                              const Progress& progress) {
  return with_symmetry_or_none(domain, [&](const domain::Domain& taken) {
    const SolveContext context(taken, {wanted}, memory);
    return ModelSolver(context, progress).solve(wanted, progress).model;
  });
}

}  // namespace waveport::solver
