#include "core/solve/build_model.h"

#include <future>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/machine.h"
#include "core/common/stopwatch.h"
#include "core/imported/uploaded_ends.h"
#include "core/scattering/misfit.h"
#include "core/scattering/sweep.h"
#include "core/solve/discretise.h"
#include "core/solve/threshold_states.h"

namespace waveport::solve {
namespace {

using scattering::Model;

constexpr int kMostRungs = 6;

/// The worst relative difference in S at points across the band, far enough off the axis that narrow resonances do
/// not decide it. A closed domain has only its eigenvalues to compare.
double probe_error(const Model& model) {
  const double band = model.fine.band;
  double worst = 0;
  if (model.ends.empty()) {
    for (int m = 0; m < std::min(model.fine.poles.size(), model.coarse.poles.size()) && model.fine.poles[m] <= band;
         ++m) {
      const double pole = model.fine.poles[m];
      worst = std::max(worst, std::abs(pole - model.coarse.poles[m]) / std::max(1.0, std::abs(pole)));
    }
    return worst;
  }
  for (const double share : {0.1, 0.35, 0.6, 0.8, 0.95}) {
    const Complex lambda(share * band, std::min(0.04 * band, 0.4 * std::sqrt(share * band)));
    scattering::SweepQuery query;
    if (model.thresholds()[0] > lambda.real()) query.block = {1};
    const std::vector<scattering::Block> blocks = sweep(model, query, std::array{lambda / square(model.size)});
    if (blocks[0].matrices.empty()) continue;
    double size = 1;
    for (const Complex entry : blocks[0].matrices[0].entries) size = std::max(size, std::abs(entry));
    // A closed channel's S grows with the distance to the cut, and is only a stand-in for the bound states there.
    const double growth =
        query.block ? std::exp(2 * std::sqrt(model.thresholds()[0] - lambda.real()) * model.fine.channels[0].cut) : 1;
    worst = std::max(worst, blocks[0].matrices[0].errors[0] / std::max(size, growth));
  }
  return worst;
}

class Builder {
 public:
  Builder(const domain::Domain& domain, const scattering::Coverage& wanted, double memory, const Progress& progress)
      : domain_(domain), wanted_(wanted), memory_(memory), progress_(progress), planner_(domain, wanted) {}

  Model build() {
    if (wanted_.overrides != scattering::Overrides{}) {
      Model model = solve_pair(planner_.plan(1, wanted_.overrides), planner_.plan(2));
      if (model.error > wanted_.tolerance) model.shortfall = "the discretisation was fixed by the request";
      return model;
    }
    Model model = solve_pair(planner_.plan(1), planner_.plan(0));
    for (int rung = 1; model.error > wanted_.tolerance && model.shortfall.empty();) {
      const int steps = std::clamp(static_cast<int>(std::log10(model.error / wanted_.tolerance) / 1.3 + 1), 1, 3);
      rung += steps;
      try {
        if (domain_.dimension == 3) {
          limits::kSolidRefinement.check(
              std::pow(scattering::kSolidGrowth, steps) * model.fine_provenance.unknowns,
              "unknowns would be needed to refine it",
              "a tighter tolerance starts from a finer mesh, which this limit does not bound");
        }
        Model finer = steps == 1 ? pair_up(solve(planner_.plan(rung), memory_, progress_), Solution(finest_))
                                 : solve_pair(planner_.plan(rung), planner_.plan(rung - 1));
        // Where refining gains nothing, rounding has taken over, and the larger estimate is the honest one.
        if (finer.error > model.error / 2) finer.shortfall = "refining no longer reduces the error";
        model = std::move(finer);
        if (rung >= kMostRungs) model.shortfall = "the finest discretisation was reached";
      } catch (const LimitExceeded& limit) {
        model.shortfall = limit.what();
      }
    }
    if (model.error <= wanted_.tolerance) model.shortfall.clear();
    return model;
  }

 private:
  Solution solve(Plan plan, double memory, const Progress& progress) const {
    plan.spectral.memory = memory;
    return solve_plan(domain_, planner_.openings(), plan, progress);
  }

  /// Plane solves run side by side. A solid one uses every core, and may need all the memory.
  Model solve_pair(const Plan& fine, const Plan& coarse) {
    const bool together = domain_.dimension == 2 && own_cores() > 1;
    const double memory = domain_.dimension == 2 ? memory_ / 2 : memory_;  // What fits must not depend on the load.
    std::future<Solution> other = std::async(together ? std::launch::async : std::launch::deferred, [&] {
      return solve(coarse, memory, together ? ignore_progress : progress_);
    });
    Solution first = solve(fine, memory, progress_);
    return pair_up(std::move(first), other.get());
  }

  Model pair_up(Solution fine, Solution coarse) {
    finest_ = fine;
    Model model{.fine = std::move(fine.data),
                .coarse = std::move(coarse.data),
                .coverage = wanted_,
                .asked_depth = wanted_.depth,
                .size = domain_.size,
                .dimension = domain_.dimension,
                .wave_speed = domain_.wave_speed,
                .fine_provenance = fine.provenance,
                .coarse_provenance = coarse.provenance,
                .idle = fine.idle,
                .parameters = domain_.parameters,
                .version = WAVEPORT_VERSION};
    model.coverage.depth = planner_.depth();
    for (const domain::End& end : domain_.ends) model.ends.push_back(end.name);
    pin_threshold_states(model, fine.has_constant);
    model.error = probe_error(model);
    model.misfit = mesh::largest_misfit(domain_, planner_.openings());  // After the probes: refining cannot reduce it.
    return model;
  }

  const domain::Domain& domain_;
  const scattering::Coverage& wanted_;
  double memory_;
  const Progress& progress_;
  Planner planner_;
  Solution finest_;  ///< As solved, before any pole was pinned.
};

}  // namespace

Model build_model(const domain::Domain& domain, const scattering::Coverage& wanted, double memory,
                  const Progress& progress) {
  const Stopwatch watch;
  Model model = Builder(domain, wanted, memory, progress).build();
  scattering::count_misfit(model);
  model.seconds = watch.seconds();
  return model;
}

}  // namespace waveport::solve
