#pragma once

#include "core/common/limits.h"
#include "core/solver/adaptivity/adaptivity.h"
#include "core/solver/reducers/reducer.h"

namespace waveport::solver {

/// A pair of discretisations, and the model that they give for one window. It is the state of a worker's refinement.
struct Attempt {
  std::shared_ptr<const Adaptivity> adaptivity;  ///< As it stood when it had chosen the pair.
  Pair pair;
  /// Operators of joined components that stand for the pair's own over the whole span, if those are used. Here and in
  /// `solutions` the fine one is first.
  std::array<std::shared_ptr<const std::vector<Sector>>, 2> joined;
  std::array<Solution, 2> solutions;
  scattering::Model model;
  double excess = 0;
  scattering::Shortfall limit;
};

/// Makes models for the windows of one task, on a pair of discretisations that it refines when a window misses.
class ModelSolver {
 public:
  /// Makes the first pair.
  ModelSolver(const SolveContext& context, const Progress& progress);

  /// The fine discretisation that the next window starts from.
  [[nodiscard]] const Discretisation& parts() const { return *start_.pair.fine; }
  /// What windows cost on it.
  [[nodiscard]] planning::Costs costs() const;
  /// Solves a long guide as components from now on, if that costs less than `vectors`. Returns whether it will.
  bool use_components_below(double vectors);

  /// Throws reduction::TooManyEigenvalues if the window holds more than `most` eigenvalues, or than memory allows.
  [[nodiscard]] Attempt solve(const scattering::Validity& window, const Progress& progress,
                              int most = limits::kEigenpairs.most);

 private:
  /// Reduces those discretisations of the attempt that have no solution yet, and compares them.
  void complete(Attempt& attempt, const scattering::Validity& window, int most, const Progress& progress) const;

  const SolveContext& context_;
  const Reducer& reducer_;
  Attempt start_;
  bool uses_components_ = false;
};

}  // namespace waveport::solver
