#include "core/solver/discretise.h"

#include <algorithm>
#include <future>

#include "core/common/machine.h"
#include "core/common/stopwatch.h"
#include "core/reduction/sparse/factor.h"
#include "core/solver/formulations/sites.h"
#include "core/solver/memory.h"
#include "core/solver/reducers/training_points.h"

namespace waveport::solver {

namespace {

scattering::Validity meshed_span(scattering::Validity target, const Structure& structure, const Tuning& tuning) {
  // A design searches ever different boxes, which share a mesh if their bands are rounded up.
  if (!structure.has_r_matrix() && target.searchable) target.band = planning::band_for(target.band, tuning);
  target.band = std::max(target.band, 1.0);  // Even at λ = 0 a field varies across the domain.
  return target;
}

/// From this many eigenvalues on, a plane sweep gains more from smaller operators than it loses by having several.
constexpr double kEigenvaluesWorthMirrors = 100;

bool is_large_sweep(const domain::Domain& domain, const scattering::Validity& span) {
  return span.window && !span.searchable &&
         planning::WeylEstimate(domain).between(span.window->low, span.window->high) >= kEigenvaluesWorthMirrors;
}

bool can_skip_harmonics(const Formulation& formulation, const scattering::Validity& span) {
  const domain::Domain& domain = formulation.domain;
  return domain.has_space() && (domain.has_laws() || formulation.drawn().dimension == 3) && span.window &&
         span.window->height == 0 && !span.searchable && span.derivatives == 0 && span.depth == 0 &&
         !span.observed.has_plane_waves() && !Points(formulation, span).has_far_source();
}

/// Of the many orders round the axis that a space has, a sweep meets only a few.
planning::Planner planner_for(const domain::Domain& domain, const Formulation& formulation,
                              const scattering::Validity& span, bool skips_harmonics) {
  Structure structure = planning::structure_of(domain);
  structure.is_linear = structure.is_linear && !skips_harmonics;
  const bool counts_one_order = domain.has_space() && formulation.is_revolved() && !span.searchable;
  return {domain, planning::WeylEstimate(counts_one_order ? formulation.drawn() : domain, counts_one_order), structure};
}

}  // namespace

SolveContext::SolveContext(const domain::Domain& domain, const planning::Task& given, double bytes, bool for_fields)
    : task(given),
      formulation(Formulation::of(with_wavenumbers(domain, given.target), given.target,
                                  !for_fields && is_large_sweep(domain, given.target))),
      tuning(formulation->tuning),
      skips_harmonics(can_skip_harmonics(*formulation, given.target)),
      planner(planner_for(domain, *formulation, given.target, skips_harmonics)),
      span(meshed_span(given.target, structure, tuning)),
      ports(*formulation, span),
      worker_memory(bytes),
      // What fits must not depend on the load, so the memory is halved even when the two are solved in turn.
      memory(tuning.requests.side_by_side ? bytes / 2 : bytes),
      keeps_fields(for_fields) {}

/// More threads would only contend for memory.
int SolveContext::threads() const {
  constexpr int kMostThreads = 8;
  return tuning.requests.side_by_side ? 1 : std::min(own_cores(), kMostThreads);
}

namespace {

/// A sector with no eigenvalue below this multiple of the band, and no load that is driven, has no zero in any
/// region.
constexpr double kEmptyBand = 1.3;
/// Past those that are covered, this many thresholds are kept for `info` to list, whether or not a sector couples them.
constexpr int kListedThresholds = 2;

void order_unknowns(Sector& sector, double band) {
  find_scales(sector.op, band);
  sector.elimination = reduction::plan_elimination(sector.op);
  sector.cells = renumber(sector.op, sector.elimination).blocks;
  for (int block = 0; block < count(sector.cells); ++block) {
    if (sector.cells[block] >= count(sector.space.unknowns)) sector.cells[block] = mesh::kNone;
    if (sector.cells[block] != mesh::kNone)
      sector.space.unknowns[sector.cells[block]] = sector.op.blocks[block].unknowns;
  }
}

void drop_idle_channels(Discretisation& parts, int depth) {
  std::vector<scattering::Channel>& channels = parts.ports.channels;
  std::vector<int> kept;
  for (int j = 0; j < count(channels); ++j) {
    const bool is_listed =
        channels[j].is_listed() && channels[j].index > 0 && channels[j].index <= depth + kListedThresholds;
    if (is_listed || std::ranges::any_of(parts.sectors, [&](const Sector& sector) { return sector.couples(j); }))
      kept.push_back(j);
  }
  if (count(kept) == count(channels)) return;
  const int all = count(channels);
  for (int j = 0; j < count(kept); ++j) {
    channels[j] = channels[kept[j]];
    if (channels[j].index > depth + kListedThresholds) channels[j].index = 0;
  }
  channels.resize(kept.size());
  kept.append_range(std::views::iota(all, count(parts.ports.loads)));
  for (int j = 0; j < count(kept); ++j) parts.ports.loads[j] = parts.ports.loads[kept[j]];
  parts.ports.loads.resize(kept.size());
  for (Sector& sector : parts.sectors) {
    for (Eigen::MatrixXd& copy : sector.copies) copy = copy(Eigen::indexing::all, kept).eval();
  }
}

}  // namespace

Discretisation discretise(const SolveContext& context, mesh::Mesh mesh, Ports ports) {
  const Stopwatch watch;
  Discretisation result{std::move(mesh), std::move(ports)};
  sort_vertices(result.mesh);
  const double unknowns = fem::build_space(result.mesh).size;
  check_memory(unknowns, operator_bytes(result.mesh), context.memory);
  const Formulation& formulation = *context.formulation;
  const fem::WeakForm form(result.mesh, formulation.drawn(), result.ports.modes, context.tuning.cells,
                           context.threads(), roots_across(formulation.domain, context.span, context.planner));
  const std::optional<scattering::Wave>& wave = context.span.incoming;
  std::vector<int> asked;
  for (int j = 0; j < count(result.ports.loads); ++j) {
    if (result.ports.loads[j].is_driven && (!wave || is_of(*wave, result.ports.channels[j]))) asked.push_back(j);
  }
  for (scattering::Channel& channel : result.ports.channels) channel.cut = result.mesh.cuts[channel.end];
  const Sites sites(formulation, result.mesh, form, context.span.observed, result.ports);
  formulation.offer_sectors(result.mesh, form, result.ports.modes, [&](Sector sector, const auto& assemble) {
    const bool is_asked = (result.sectors.empty() && (!wave || asked.empty())) || sites.drive(sector) ||
                          std::ranges::any_of(asked, [&](int load) { return sector.couples(load); });
    if (!is_asked && !context.span.searchable) {
      result.is_partial = true;
      return result.sectors.empty();
    }
    assemble(sector);
    sites.load(sector);
    order_unknowns(sector, context.span.band);
    // Counting is cheap in a plane, where the sectors never end.
    if (!is_asked && result.mesh.is_meridian &&
        reduction::Factor(sector.op, sector.elimination,
                          kEmptyBand * context.span.band + context.weyl.spacing(context.span.band), false)
                .negative() == 0)
      return false;
    result.provenance.unknowns += sector.space.size;
    // A mirror that lies askew to a section splits a mode between two sectors, and a join needs the mode whole.
    for (int j = 0; j < count(result.ports.channels); ++j) {
      if (result.ports.loads[j].is_joined && sector.couples(j)) asked.push_back(j);
    }
    result.sectors.push_back(std::move(sector));
    return true;
  });
  drop_idle_channels(result, context.ports.depth());
  result.provenance.cells = count(result.mesh.cells);
  result.provenance.order = std::ranges::max(result.mesh.cells, {}, &mesh::Cell::order).order;
  result.provenance.assembly_seconds = watch.seconds();
  return result;
}

void side_by_side(const SolveContext& context, const std::function<void()>& first, const std::function<void()>& second,
                  double bytes) {
  // Each may solve a sector on every thread, and the estimate may be half of the truth.
  const bool has_room = context.tuning.requests.side_by_side || 4 * context.threads() * bytes < context.memory;
  // Tasks of one query end at different times, so windows keep two threads even while they share the cores.
  const int cores = context.span.window ? read_machine().cores : own_cores();
  std::future<void> other = std::async(has_room && cores > 1 ? std::launch::async : std::launch::deferred, second);
  first();
  other.get();
}

bool has_constant(const mesh::Mesh& mesh, const domain::Domain& domain) {
  return std::ranges::all_of(mesh.cells, [&](const mesh::Cell& cell) {
    const auto is_free = [&](int mark) { return mark == mesh::kNone || mesh.boundaries[mark].wall == domain::Wall{}; };
    const auto is_level = [&](int region) {
      const std::optional<law::Formula>& potential = domain.regions[region].potential;
      return !potential || potential->constant() == 0.0;
    };
    return std::ranges::all_of(cell.marks, is_free) && std::ranges::all_of(mesh.materials[cell.material], is_level);
  });
}

}  // namespace waveport::solver
