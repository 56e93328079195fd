#include "core/solver/model_solver.h"

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/geometry/mesh/gaps.h"
#include "core/planning/revision.h"
#include "core/reduction/substructuring/components.h"
#include "core/solver/adaptivity/a_priori.h"
#include "core/solver/adaptivity/plane_adaptivity.h"
#include "core/solver/adaptivity/solid_adaptivity.h"
#include "core/solver/memory.h"
#include "core/solver/model_error.h"
#include "core/solver/reducers/reduced_basis_reducer.h"
#include "core/solver/reducers/threshold_states.h"
#include "core/solver/shared_errors.h"

namespace waveport::solver {
namespace {

using scattering::Model;
using scattering::Validity;

/// A window holds this many eigenvalues, or this many for each channel. With fewer, its fixed cost is paid more often;
/// with more, each vector must be made orthogonal to more. The cost is flat from 100 to 300.
constexpr double kCapacity = 150;
constexpr double kCapacityPerChannel = 3;
/// A lossy window holds this many, since each of its points costs the cube of its basis.
constexpr double kLossyCapacity = 20;
/// Windows shrink so that one discretisation stays within this many bytes, but not below this many eigenvalues.
constexpr double kComfortableBytes = 8e8;
constexpr double kLeastCapacity = 25;
/// A Krylov vector takes this many flops for each unknown besides its solve, and a factorisation this many besides its
/// dense algebra.
constexpr double kVectorFlops = 1500;
constexpr double kAssemblyFlops = 3e4;
/// Pieces must save this factor, since the joined operator has its own windows to solve.
constexpr double kLeastPieceGain = 1.5;
/// The joined operator has only small fronts, so factorising it costs about this many of its vectors.
constexpr double kJoinedFactorisation = 15;
/// The error in N is the square of that in the field, so a field's sum runs on to this power of the usual error.
constexpr double kFieldPower = 1.5;
constexpr double kLeastFieldError = 1e-18;

}  // namespace

ModelSolver::ModelSolver(const SolveContext& context, double ceiling, const Validity& top, const Progress& progress)
    : context_(context) {
  if (context.span.overrides == scattering::Overrides{}) {
    if (context.formulation->drawn().dimension == 2) {
      refiner_ = std::make_unique<PlaneAdaptivity>(context, ceiling, top);
    } else {
      refiner_ = std::make_unique<SolidAdaptivity>(context, ceiling, top);
    }
    try {
      adopt(refiner_->first(progress));
      return;
    } catch (const NeedsLayers&) {
      refiner_.reset();
    }
  }
  refiner_ = std::make_unique<APriori>(context, ceiling);
  adopt(refiner_->first(progress));
}

void ModelSolver::adopt(const Pair& pair) {
  // A a_priori's next coarse half is its last fine one, which need not be solved again.
  halves_[1] = halves_[0].parts == pair.coarse ? halves_[0] : Half{pair.coarse};
  halves_[0] = {pair.fine};
  error_factor_ = pair.error_factor;
  obstacle_ = pair.obstacle;
}

planning::Costs ModelSolver::costs() const {
  const Discretisation& fine = parts(0);
  const Sector& sector = fine.sectors[0];  // The others are alike, and share out the eigenvalues and the channels.
  const double unknowns = sector.op.size;
  const double channels = count(fine.ports.channels);
  const double vector = sector.elimination.factor_bytes / 2 + kVectorFlops * unknowns;
  const double fits = std::max(eigenvalues_within(fine, kComfortableBytes),
                               std::min(kLeastCapacity, eigenvalues_within(fine, context_.memory) / 2));
  const double best = context_.weyl.is_lossy() ? kLossyCapacity * count(fine.sectors)
                                               : std::max(kCapacity, kCapacityPerChannel * channels);
  if (uses_pieces_) return {kJoinedFactorisation, channels, best};
  return {count(fine.sectors) * (sector.elimination.flops + kAssemblyFlops * unknowns) / vector, channels,
          std::clamp(fits, 1.0, best)};
}

bool ModelSolver::use_pieces_below(double vectors) {
  if (context_.weyl.is_lossy()) return false;
  const scattering::Window& span = *context_.span.window;
  const reduction::Components pieces =
      reduction::cut_into_components(parts(0).sectors[0].op, context_.weyl.between(span.low, span.high));
  return uses_pieces_ =
             count(pieces.blocks) > 1 && kLeastPieceGain * (pieces.vectors + costs().factorisation) < vectors;
}

void ModelSolver::solve_half(Half& half, const Validity& coverage, int most, const Progress& progress) const {
  if (half.solution) return;
  const Discretisation& parts = *half.parts;

  if (uses_pieces_ && !half.joined) {
    const scattering::Window& span = *context_.span.window;
    auto joined = std::make_shared<std::vector<Sector>>();
    for (const Sector& sector : parts.sectors) {
      Sector& small = joined->emplace_back(Sector{sector.label, sector.copies});
      small.op = join_components(
          sector.op, reduction::cut_into_components(sector.op, context_.weyl.between(span.low, span.high)),
          options_of_span(context_, parts, sector), [&](std::string_view /*stage*/, double fraction) {
            progress("joining", (count(*joined) - 1 + fraction) / count(parts.sectors));
          });
      small.elimination = reduction::plan_elimination(small.op);
    }
    half.joined = joined;
  }
  if (!half.joined) most = std::min(most, most_eigenvalues(context_, parts, coverage));
  const double tolerance =
      keeps_fields_ ? std::max(std::pow(parts.sum_error, kFieldPower), kLeastFieldError) : parts.sum_error;
  if (context_.weyl.is_lossy()) {
    half.solution = std::make_shared<const Solution>(
        project_window(context_, parts, coverage, {tolerance, most, keeps_fields_}, progress));
    return;
  }
  const auto adjust = [&](reduction::PadeOptions& options) {
    options.most_eigenvalues = most;
    options.keep_fields = keeps_fields_;
    options.tolerance = tolerance;
  };
  half.solution = std::make_shared<const Solution>(
      solve_window(context_, parts, half.joined ? *half.joined : parts.sectors, coverage, adjust, progress));
}

Model ModelSolver::compare(const Validity& coverage, int most, const Progress& progress) {
  // The fine half takes longer, so it tells the progress.
  side_by_side(
      context_, [&] { solve_half(halves_[0], coverage, most, progress); },
      [&] { solve_half(halves_[1], coverage, most, ignore_progress); },
      solving_bytes(parts(0), context_.weyl.below(coverage.band)));
  const domain::Domain& domain = context_.formulation->domain;
  Model model{.fine = solution(0).response,
              .coarse = solution(1).response,
              .coverage = coverage,
              .asked_depth = coverage.depth,
              .size = domain.size,
              .error_factor = error_factor_,
              .dimension = domain.dimension,
              .wave_speed = domain.wave_speed,
              .fine_provenance = solution(0).provenance,
              .coarse_provenance = solution(1).provenance,
              .idle = {parts(0).mesh.idle_obstacles, parts(0).mesh.idle_regions, parts(0).mesh.idle_boundaries},
              .parameters = domain.parameters,
              .version = WAVEPORT_VERSION,
              .parts = domain.parts,
              .gaps = narrowest_gaps(parts(0).mesh, context_.formulation->drawn())};
  if (model.fine->is_lossless()) {
    auto fine = std::make_shared<scattering::RMatrix>(*model.fine->pole_sum());
    auto coarse = std::make_shared<scattering::RMatrix>(*model.coarse->pole_sum());
    pin_threshold_states(*fine, *coarse, coverage.tolerance,
                         has_constant(parts(0).mesh, context_.formulation->drawn()));
    std::tie(model.fine, model.coarse) = std::pair(fine, coarse);
  }
  // A sum that would serve a search, but for the sectors that it lacks, still has every derivative.
  if (parts(0).is_partial && (coverage.searchable || !coverage.window))
    model.coverage.derivatives = static_cast<int>(limits::kDerivatives.most);
  model.coverage.searchable = !parts(0).is_partial && (coverage.searchable || !coverage.window);
  model.coverage.depth = context_.ports.depth();
  model.coverage.revision = planning::kSolverRevision;
  for (const domain::End& end : domain.ends) model.ends.push_back(end.name);
  model.error = model_error(model);
  return model;
}

Model ModelSolver::solve(const Validity& coverage, int most, const Progress& progress) {
  for (Half& half : halves_) half.solution.reset();
  Model model = compare(coverage, most, progress);
  while (model.error > coverage.tolerance && obstacle_.empty()) {
    const std::array<Half, 2> before = halves_;
    try {
      adopt(refiner_->next(coverage, model.error / coverage.tolerance, progress));
      const double error = std::exchange(model, compare(coverage, most, progress)).error;
      // Where refining gains nothing, rounding has taken over, and the larger estimate is the honest one.
      if (model.error > error / 2) obstacle_ = "refining no longer reduces the error";
    } catch (const LimitExceeded& limit) {
      halves_ = before;
      obstacle_ = limit.what();
    } catch (const reduction::TooManyEigenvalues&) {
      halves_ = before;
      obstacle_ = "a finer discretisation would not fit within the limit worker_memory";
    }
  }
  if (model.error > coverage.tolerance) {
    model.shortfall = obstacle_;
    if (is_about_memory(obstacle_)) model.coverage.memory = context_.worker_memory;
  }
  // This comes last, since refining cannot reduce it.
  count_shared_errors(*context_.formulation, parts(0).mesh, model);
  return model;
}

}  // namespace waveport::solver
