#include "core/solver/model_solver.h"

#include "core/geometry/mesh/gaps.h"
#include "core/planning/refinement.h"
#include "core/planning/revision.h"
#include "core/solver/adaptivity/a_priori.h"
#include "core/solver/adaptivity/plane_adaptivity.h"
#include "core/solver/adaptivity/solid_adaptivity.h"
#include "core/solver/joined_sections.h"
#include "core/solver/memory.h"
#include "core/solver/model_error.h"
#include "core/solver/reducers/substructuring.h"

namespace waveport::solver {
namespace {

using scattering::Model;
using scattering::Stop;
using scattering::Validity;

/// Windows shrink so that one discretisation stays within this many bytes, but not below this many eigenvalues.
constexpr double kComfortableBytes = 8e8;
constexpr double kLeastCapacity = 25;
/// A Krylov vector takes this many flops for each unknown besides its solve, and a factorisation this many besides its
/// dense algebra.
constexpr double kVectorFlops = 1500;
constexpr double kAssemblyFlops = 3e4;
/// The error in N is the square of that in the field, so a field's sum runs on to this power of the usual error.
constexpr double kFieldPower = 1.5;
constexpr double kLeastFieldError = 1e-18;

Attempt first_attempt(const SolveContext& context, const Progress& progress) {
  const auto start = [&](const std::shared_ptr<Adaptivity>& adaptivity) {
    return Attempt{adaptivity, adaptivity->first(progress)};
  };
  if (context.span.overrides != scattering::Overrides{}) return start(std::make_shared<APriori>(context));
  if (context.formulation->drawn().dimension == 2) return start(std::make_shared<PlaneAdaptivity>(context));
  try {
    return start(std::make_shared<SolidAdaptivity>(context));
  } catch (const NeedsLayers&) {
    return start(std::make_shared<APriori>(context));
  }
}

Model model_of(const SolveContext& context, const Attempt& attempt, const Validity& window) {
  const domain::Domain& domain = context.formulation->domain;
  const Discretisation& fine = *attempt.pair.fine;
  Model model{.fine = attempt.solutions[0].response,
              .coarse = attempt.solutions[1].response,
              .validity = window,
              .asked_depth = window.depth,
              .size = domain.size,
              .error_factor = attempt.pair.error_factor,
              .dimension = domain.dimension,
              .wave_speed = domain.wave_speed,
              .fine_provenance = attempt.solutions[0].provenance,
              .coarse_provenance = attempt.solutions[1].provenance,
              .idle = {fine.mesh.idle_obstacles, fine.mesh.idle_regions, fine.mesh.idle_boundaries},
              .parameters = domain.parameters,
              .version = WAVEPORT_VERSION,
              .parts = domain.parts,
              .gaps = narrowest_gaps(fine.mesh, context.formulation->drawn())};
  const bool has_every_pole = window.searchable || !window.window;
  // A sum that would serve a search, but for the sectors that it lacks, still has every derivative.
  if (fine.is_partial && has_every_pole) model.validity.derivatives = static_cast<int>(limits::kDerivatives.most);
  model.validity.searchable = !fine.is_partial && has_every_pole;
  model.validity.depth = context.skips_harmonics ? 0 : context.ports.depth();
  model.validity.revision = planning::kSolverRevision;
  for (const domain::End& end : domain.ends) model.ends.push_back(end.name);
  return model;
}

}  // namespace

ModelSolver::ModelSolver(const SolveContext& context, const Progress& progress)
    : context_(context), reducer_(reducer_for(context.structure)), start_(first_attempt(context, progress)) {}

planning::Costs ModelSolver::costs() const {
  const Discretisation& fine = parts();
  const double channels = count(fine.ports.loads);
  if (uses_components_) return {kJoinedFactorisation, channels, reducer_.capacity(fine)};
  const Sector& sector = fine.sectors[0];  // The others are alike, and share out the eigenvalues and the channels.
  const double unknowns = sector.op.size;
  const double vector = sector.elimination.factor_bytes / 2 + kVectorFlops * unknowns;
  const double fits = std::max(eigenvalues_within(fine, kComfortableBytes),
                               std::min(kLeastCapacity, eigenvalues_within(fine, context_.memory) / 2));
  return {count(fine.sectors) * (sector.elimination.flops + kAssemblyFlops * unknowns) / vector, channels,
          std::clamp(fits, 1.0, reducer_.capacity(fine))};
}

bool ModelSolver::use_components_below(double vectors) {
  return uses_components_ = components_cost_less(context_, parts(), vectors, costs().factorisation);
}

void ModelSolver::complete(Attempt& attempt, const Validity& window, int most, const Progress& progress) const {
  const auto reduce = [&](int index, const Discretisation& parts, const Progress& own) {
    if (attempt.solutions.at(index).response) return;
    std::shared_ptr<const std::vector<Sector>>& joined = attempt.joined.at(index);
    if (uses_components_ && !joined)
      joined = std::make_shared<std::vector<Sector>>(joined_sectors(context_, parts, own));
    const Purpose purpose{
        context_.keeps_fields ? std::max(std::pow(parts.sum_error, kFieldPower), kLeastFieldError) : parts.sum_error,
        joined ? most : std::min(most, most_eigenvalues(context_, parts, window)), context_.keeps_fields};
    attempt.solutions.at(index) =
        reducer_.reduce(context_, parts, joined ? *joined : parts.sectors, window, purpose, own);
  };
  // The fine discretisation takes longer, so it tells the progress.
  side_by_side(
      context_, [&] { reduce(0, *attempt.pair.fine, progress); },
      [&] { reduce(1, *attempt.pair.coarse, ignore_progress); },
      solving_bytes(*attempt.pair.fine, context_.weyl.below(window.band)));
  attempt.model = model_of(context_, attempt, window);
  reducer_.reconcile(context_, *attempt.pair.fine, attempt.model);
  const std::optional<double> error = model_error(attempt.model);
  attempt.model.error = error.value_or(1);
  // In a solid, another task for the few points that miss would mesh and adapt all over again.
  const double at_points =
      attempt.pair.fine->mesh.dimension == 3 ? error_at_points(attempt.model, context_.task.points) : 0;
  attempt.excess = std::max(attempt.model.error, at_points) / context_.task.accepted;
  attempt.limit =
      error ? attempt.pair.limit : scattering::Shortfall{Stop::kUnknownError, "the error could not be estimated"};
}

Attempt ModelSolver::solve(const Validity& window, const Progress& progress, int most) {
  start_.solutions = {};
  complete(start_, window, most, progress);
  Attempt attempt = start_;
  const auto finer = [&](const Attempt& last) {
    start_ = last;
    const std::shared_ptr<Adaptivity> adaptivity = last.adaptivity->clone();
    try {
      Attempt next{adaptivity, adaptivity->next(window, last.excess, progress)};
      if (next.pair.coarse == last.pair.fine) {
        next.joined[1] = last.joined[0];
        next.solutions[1] = last.solutions[0];
      }
      complete(next, window, most, progress);
      return next;
    } catch (const reduction::TooManyEigenvalues&) {
      throw MemoryExceeded("a finer discretisation would not fit within the limit worker_memory");
    }
  };
  const scattering::Shortfall shortfall = planning::refine(attempt, context_.tuning.requests.most_refinements, finer);
  // Later windows start from the last pair that gained. They may refine it, unless a limit would stop them too.
  if (shortfall.stop != Stop::kStalled) start_ = attempt;
  if (shortfall.stop == Stop::kMemory || shortfall.stop == Stop::kLimit) start_.pair.limit = shortfall;
  attempt.model.shortfall = shortfall;
  if (shortfall.stop == Stop::kMemory) attempt.model.validity.memory = context_.worker_memory;
  // This comes last, since refining cannot reduce it.
  count_shared_errors(*context_.formulation, attempt.pair.fine->mesh, attempt.model);
  attempt.model.sections = joined_sections(context_, *attempt.pair.fine);
  return attempt;
}

}  // namespace waveport::solver
