#include "core/solver/reducers/substructuring.h"

#include "core/common/stopwatch.h"
#include "core/reduction/substructuring/components.h"
#include "core/reduction/substructuring/condense.h"
#include "core/solver/reducers/pade_reducer.h"

namespace waveport::solver {
namespace {

/// Condensing may move an eigenvalue by this share of what the sum over poles may. Its bound is for the worst field on
/// each rim, and smooth fields err far less.
constexpr double kCondensingShare = 0.3;
/// Up to this many points in a window cost less as direct solves of the whole operator.
constexpr int kFewPoints = 3;
/// Components must save this factor, since the joined operator has its own windows to solve.
constexpr double kLeastComponentGain = 1.5;

/// Of the matrices that no other operator has.
double own_bytes(const fem::Operator& op) {
  double entries = 0;
  for (const fem::Operator::Block& block : op.blocks) {
    for (const fem::Operator::Part& part : block.parts)
      entries += part.matrix.use_count() == 1 ? static_cast<double>(part.matrix->size()) : 0;
  }
  return sizeof(double) * entries;
}

bool is_worth_condensing(const planning::Task& task) {
  if (!task.target.window || task.target.searchable) return true;
  return !task.target.window->is_point() && (task.points.empty() || count(task.points) > kFewPoints);
}

reduction::Components components_in(const SolveContext& context, const Discretisation& parts, const Sector& sector) {
  return reduction::cut_into_components(
      sector.op, context.weyl.between(context.span.window->low, context.span.window->high) / parts.plane_sectors());
}

}  // namespace

void condense_sectors(const SolveContext& context, Discretisation& parts) {
  if (context.keeps_fields || parts.mesh.dimension == 3 || !is_worth_condensing(context.task)) return;
  const Stopwatch watch;
  for (Sector& sector : parts.sectors) {
    if (!sector.op.is_linear()) continue;
    const reduction::PadeOptions options = options_of_span(context, parts, sector);
    double reach = std::max(std::abs(options.low), std::abs(options.high));
    for (const Complex point : options.rim) reach = std::max(reach, std::abs(point));
    const double error = kCondensingShare * options.tolerance * std::min(options.spacing / reach, 1.0);
    std::optional<fem::Operator> op = condense(sector.op, sector.elimination, reach, error);
    if (!op) continue;
    parts.cluster_bytes += own_bytes(*op);
    sector = {sector.label, std::move(sector.copies), {}, std::move(*op)};
    sector.elimination = reduction::plan_elimination(sector.op);
    renumber(sector.op, sector.elimination);
  }
  parts.provenance.assembly_seconds += watch.seconds();
}

bool components_cost_less(const SolveContext& context, const Discretisation& parts, double vectors,
                          double factorisation) {
  // Pieces are joined across the length of a guide, with loads only at its ends.
  if (!context.structure.has_r_matrix() || context.span.observed || context.formulation->domain.has_space())
    return false;
  const reduction::Components components = components_in(context, parts, parts.sectors[0]);
  return count(components.blocks) > 1 &&
         kLeastComponentGain * (parts.plane_sectors() * components.vectors + factorisation) < vectors;
}

std::vector<Sector> joined_sectors(const SolveContext& context, const Discretisation& parts, const Progress& progress) {
  std::vector<Sector> joined;
  for (const Sector& sector : parts.sectors) {
    Sector& small = joined.emplace_back(Sector{sector.label, sector.copies});
    small.op =
        join_components(sector.op, components_in(context, parts, sector), options_of_span(context, parts, sector),
                        [&](std::string_view /*stage*/, double fraction) {
                          progress("joining", (count(joined) - 1 + fraction) / count(parts.sectors));
                        });
    small.elimination = reduction::plan_elimination(small.op);
  }
  return joined;
}

}  // namespace waveport::solver
