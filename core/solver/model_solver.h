#pragma once

#include "core/planning/windows.h"
#include "core/solver/reducers/pade_reducer.h"

namespace waveport::solver {

/// Makes models for the windows of one span, on a pair of discretisations that it refines when a window misses.
class ModelSolver {
 public:
  /// Makes the first pair. `top` is the highest disk or window that will be solved.
  ModelSolver(const SolveContext& context, double ceiling, const scattering::Validity& top, const Progress& progress);

  /// What windows cost on the present pair.
  [[nodiscard]] planning::Costs costs() const;
  /// Solves a long guide in pieces from now on, if that costs less than `vectors`. Returns whether it will.
  bool use_pieces_below(double vectors);

  /// Throws reduction::TooManyEigenvalues if it holds more than `most` eigenvalues, or than memory allows.
  [[nodiscard]] scattering::Model solve(const scattering::Validity& coverage, int most, const Progress& progress);

  /// Keeps what fields need, from now on.
  void keep_fields() { keeps_fields_ = true; }
  /// Those of the last model, the fine one first.
  [[nodiscard]] const Discretisation& parts(int half) const { return *halves_.at(half).parts; }
  [[nodiscard]] const Solution& solution(int half) const { return *halves_.at(half).solution; }

 private:
  struct Half {
    std::shared_ptr<const Discretisation> parts;
    std::shared_ptr<const std::vector<Sector>> joined;  ///< Operators that stand for its own over the whole span.
    std::shared_ptr<const Solution> solution;           ///< For the present window.
  };

  void adopt(const Pair& pair);
  void solve_half(Half& half, const scattering::Validity& coverage, int most, const Progress& progress) const;
  [[nodiscard]] scattering::Model compare(const scattering::Validity& coverage, int most, const Progress& progress);

  const SolveContext& context_;
  std::unique_ptr<Refiner> refiner_;
  std::array<Half, 2> halves_;
  double error_factor_ = 1;
  std::string obstacle_;
  bool uses_pieces_ = false, keeps_fields_ = false;
};

}  // namespace waveport::solver
