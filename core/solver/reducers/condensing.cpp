#include "core/solver/reducers/condensing.h"

#include "core/common/stopwatch.h"
#include "core/reduction/substructuring/condense.h"
#include "core/solver/reducers/pade_reducer.h"

namespace waveport::solver {
namespace {

/// Condensing may move an eigenvalue by this share of what the sum over poles may. Its bound is for the worst field on
/// each rim, and smooth fields err far less.
constexpr double kCondensingShare = 0.3;
/// Up to this many points in a window cost less as direct solves of the whole operator.
constexpr int kFewPoints = 3;

/// Of the matrices that no other operator has.
double own_bytes(const fem::Operator& op) {
  double entries = 0;
  for (const fem::Operator::Block& block : op.blocks) {
    for (const fem::Operator::Part& part : block.parts)
      entries += part.matrix.use_count() == 1 ? static_cast<double>(part.matrix->size()) : 0;
  }
  return sizeof(double) * entries;
}

}  // namespace

bool is_worth_condensing(const planning::Order& order) {
  const scattering::Validity& wanted = order.coverage;
  if (!wanted.window || wanted.searchable) return true;
  return !wanted.window->is_point() && (order.points.empty() || count(order.points) > kFewPoints);
}

void condense_sectors(const SolveContext& context, Discretisation& parts) {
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

}  // namespace waveport::solver
