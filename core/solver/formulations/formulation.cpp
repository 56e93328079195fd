#include "core/solver/formulations/formulation.h"

#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/discretisation/fem/assembly.h"
#include "core/discretisation/fem/modes.h"
#include "core/geometry/mesher.h"
#include "core/geometry/symmetry/plane_mirrors.h"
#include "core/solver/formulations/mirrored.h"
#include "core/solver/formulations/points.h"
#include "core/solver/formulations/revolved.h"
#include "core/solver/formulations/section_modes.h"

namespace waveport::solver {
namespace {

/// The relative errors of thresholds that come from a formula, and from a plane eigensolve.
constexpr double kExactAccuracy = 1e-13;
constexpr double kComputedAccuracy = 1e-8;

/// Planning asks several times, each for a little more. So a section is solved this far past the bound, and at least to
/// this phase across its width.
constexpr double kSpareBound = 1.6;
constexpr double kLeastPhase = 24;
/// A source off the axis that needs more orders round it than this costs less in the solid.
constexpr int kMostTurns = 60;

}  // namespace

std::unique_ptr<Formulation> Formulation::of(const domain::Domain& domain, const scattering::Validity& wanted,
                                             bool is_large) {
  const std::optional<scattering::Wave>& incoming = wanted.incoming;
  domain::Domain placed = mesh::with_ends_placed(domain);
  const bool may_split = !domain.mesh && !domain.ignores_symmetry;
  std::vector<symmetry::Mirror> mirrors;
  if (may_split && domain.dimension == 3) {
    if (auto meridian = symmetry::find_meridian(placed)) {
      domain::Domain aligned = placed;
      aligned.ends = meridian->ends;
      std::unique_ptr<Formulation> round = revolved(std::move(aligned), std::move(*meridian));
      if (!wanted.observed || Points(*round, wanted).turns(-std::log10(wanted.tolerance)) <= kMostTurns) return round;
    }
    mirrors = symmetry::find_mirrors(placed);
  }
  if (may_split && domain.dimension == 2 && (incoming || is_large)) mirrors = symmetry::find_plane_mirrors(placed);
  // Where a mirror moves the wave's end, what is passed on is the difference of two sectors, and a faint wave cancels.
  if (incoming && incoming->is_relative)
    std::erase_if(mirrors, [&](const symmetry::Mirror& mirror) { return mirror.ends[incoming->end] != incoming->end; });
  for (const symmetry::Mirror& mirror : mirrors) placed.asymmetry += mirror.misfit;
  align_spaces(placed, mirrors);
  if (!mirrors.empty()) return mirrored(std::move(placed), std::move(mirrors));
  return std::make_unique<Formulation>(std::move(placed), domain.dimension);
}

Formulation::Formulation(domain::Domain placed, int dimension)
    : domain(std::move(placed)), tuning(tuning_for(dimension)), openings(mesh::openings_of(domain)) {}

mesh::Mesh Formulation::cells(const mesh::Options& options) const {
  return mesh::build_mesh(domain, openings, options);
}

void Formulation::offer_sectors(const mesh::Mesh& mesh, const fem::WeakForm& form, const std::vector<fem::Modes>& modes,
                                const SectorTaker& take) const {
  const int channels = fem::channels_before(modes, count(modes));
  take({.copies = {Eigen::MatrixXd::Identity(channels, channels)}}, [&](Sector& sector) {
    std::vector<Eigen::MatrixXd> shapes;
    for (const fem::WeakForm::CutFacet& facet : form.cut_facets())
      shapes.push_back(fem::channel_values(openings, modes, facet.end, facet.rule.points));
    sector.space = fem::build_space(mesh);
    sector.op = form.on(sector.space, shapes, channels);
  });
}

double Formulation::threshold_accuracy(int end) const {
  return openings[end].section && computed_.contains(openings[end].section->identity) ? kComputedAccuracy
                                                                                      : kExactAccuracy;
}

fem::Modes Formulation::section_modes(const mesh::Opening& opening, double bound) {
  if (std::optional<fem::Modes> exact = fem::exact_section_modes(*opening.section, domain.size, bound)) return *exact;
  auto& [reached, modes] = computed_[opening.section->identity];
  for (double wanted = std::max(kSpareBound * bound, square(kLeastPhase / opening.width));
       modes.thresholds.empty() || reached < bound; wanted *= 4) {
    modes = computed_section_modes(*opening.section, domain.size, wanted);
    reached = wanted;
  }
  return modes;
}

fem::Modes Formulation::modes_up_to(int end, double lambda) {
  domain::Filling filling = domain.ends[end].filling;
  filling.potential *= square(domain.size);
  const double bound = fem::Modes{.filling = filling}.eigenvalue_at(lambda);
  const double half_waves = std::sqrt(std::max(bound, 0.0)) * openings[end].width / kPi;
  limits::kChannels.check(half_waves, "or more channels would be needed", "ask for a smaller λ or a lower sheet");
  // Each wall of a strip may bind a mode, and one more must pass the bound.
  fem::Modes modes = domain.dimension == 2 ? fem::strip_modes(openings[end], static_cast<int>(half_waves) + 3)
                                           : section_modes(openings[end], bound);
  modes.filling = filling;
  std::vector<double>& mu = modes.thresholds;
  std::size_t kept = 1;
  while (kept < mu.size() && (modes.opening_at(mu[kept]) <= lambda || fem::share_an_index(mu[kept - 1], mu[kept])))
    ++kept;
  mu.resize(kept);
  return modes;
}

}  // namespace waveport::solver
