#include "core/solve/formulation.h"

#include <map>

#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/fem/assembly.h"
#include "core/fem/exact_sections.h"
#include "core/mesher/mesher.h"
#include "core/solve/section_modes.h"

namespace waveport::solve {
namespace {

/// The relative errors of thresholds that come from a formula, and from a plane eigensolve.
constexpr double kExactAccuracy = 1e-13;
constexpr double kComputedAccuracy = 1e-8;

class Plane final : public Formulation {
 public:
  explicit Plane(const domain::Domain& given) : Formulation(given) {}

  [[nodiscard]] double threshold_accuracy(int /*end*/) const override { return kExactAccuracy; }

 private:
  fem::Modes some_modes(const mesh::Opening& opening, double /*bound*/, int half_waves) override {
    return fem::strip_modes(opening, half_waves + 3);  // Each wall may bind a mode, and one more must pass the bound.
  }
};

class Solid final : public Formulation {
 public:
  explicit Solid(const domain::Domain& given) : Formulation(given) {}

  [[nodiscard]] double threshold_accuracy(int end) const override {
    return computed_.contains(openings[end].section->identity) ? kComputedAccuracy : kExactAccuracy;
  }

 private:
  /// Planning asks several times, each for a little more. So a section is solved this far past the bound, and at
  /// least to this phase across its width.
  static constexpr double kSpareBound = 1.6;
  static constexpr double kLeastPhase = 24;

  fem::Modes some_modes(const mesh::Opening& opening, double bound, int /*half_waves*/) override {
    if (std::optional<fem::Modes> exact = fem::exact_section_modes(*opening.section, domain.size, bound)) return *exact;
    auto& [reached, modes] = computed_[opening.section->identity];
    for (double wanted = std::max(kSpareBound * bound, square(kLeastPhase / opening.width));
         modes.thresholds.empty() || reached < bound; wanted *= 4) {
      modes = computed_section_modes(*opening.section, domain.size, wanted);
      reached = wanted;
    }
    return modes;
  }

  std::map<std::string, std::pair<double, fem::Modes>> computed_;  ///< By the section's identity, with the bound.
};

}  // namespace

std::unique_ptr<Formulation> Formulation::of(const domain::Domain& domain) {
  if (domain.dimension == 2) return std::make_unique<Plane>(domain);
  return std::make_unique<Solid>(domain);
}

Formulation::Formulation(const domain::Domain& given)
    : domain(given), tuning(tuning_for(given.dimension)), openings(mesh::openings_of(given)) {}

mesh::Mesh Formulation::cells(const mesh::Options& options) const {
  return mesh::build_mesh(domain, openings, options);
}

fem::Operator Formulation::weak_form(const mesh::Mesh& mesh, const fem::Space& space,
                                     const std::vector<fem::Modes>& modes) const {
  return fem::assemble(mesh, space, domain, openings, modes, tuning.cells);
}

fem::Modes Formulation::modes_up_to(int end, double bound) {
  const double half_waves = std::sqrt(std::max(bound, 0.0)) * openings[end].width / kPi;
  limits::kChannels.check(half_waves, "or more channels would be needed", "ask for a smaller λ or a lower sheet");
  fem::Modes modes = some_modes(openings[end], bound, static_cast<int>(half_waves));
  std::vector<double>& mu = modes.thresholds;
  std::size_t kept = 1;
  while (kept < mu.size() && (mu[kept] <= bound || fem::share_an_index(mu[kept - 1], mu[kept]))) ++kept;
  mu.resize(kept);
  return modes;
}

}  // namespace waveport::solve
