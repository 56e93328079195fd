#include "core/document/materials/laws.h"

#include "core/common/formula/breaks.h"
#include "core/document/systems/system.h"

namespace waveport::domain {
namespace {

void add_stiffness(const Region& region, int dimension, std::vector<Law>& laws) {
  if (std::ranges::none_of(region.stiffness, &Formula::is_law)) return;
  for (int i = 0; i < count(region.stiffness); ++i) {
    const Formula& entry = region.stiffness[i];
    if (i / dimension < i % dimension || entry.constant() == 0.0) continue;
    Law& law = laws.emplace_back(Law{Law::Role::kStiffness, entry, region.part, region.extent.line});
    if (count(region.stiffness) > 1) std::tie(law.row, law.column) = std::pair(i / dimension, i % dimension);
  }
}

}  // namespace

std::vector<Law> laws_of(const Domain& domain, std::span<const int> regions) {
  const Region* stiff = nullptr;
  const Region* potent = nullptr;
  const Region* dense = nullptr;  // The last to make the density a law.
  Formula density = 1.0;
  for (const int index : regions) {
    const Region& region = domain.regions[index];
    if (!region.stiffness.empty()) stiff = &region;
    if (region.potential) potent = &region;
    if (region.density)
      std::tie(density, dense) = std::pair(*region.density, region.density->is_law() ? &region : nullptr);
    if (region.loss_tangent)
      std::tie(density, dense) =
          std::pair(Formula("b*(1+i*tangent)", {{"b", density}, {"tangent", *region.loss_tangent}}), &region);
  }
  std::vector<Law> laws;
  if (stiff != nullptr) add_stiffness(*stiff, domain.dimension, laws);
  if (potent != nullptr && potent->potential->is_law())
    laws.push_back({Law::Role::kPotential, *potent->potential, potent->part, potent->extent.line});
  if (dense != nullptr) laws.push_back({Law::Role::kDensity, density, dense->part, dense->extent.line});
  return laws;
}

std::vector<Law> laws_of(const Lining& lining) {
  std::vector<Law> laws{{Law::Role::kAdmittance, lining.admittance, lining.part, lining.line}};
  if (lining.tangential) laws.push_back({Law::Role::kTangential, *lining.tangential, lining.part, lining.line});
  return laws;
}

std::vector<Law> all_laws(const Domain& domain) {
  std::vector<Law> laws;
  for (const Lining& lining : domain.linings) std::ranges::move(laws_of(lining), std::back_inserter(laws));
  for (int region = 0; region < count(domain.regions); ++region)
    std::ranges::move(laws_of(domain, {&region, 1}), std::back_inserter(laws));
  if (!domain.system) return laws;
  for (const System::Part& part : domain.system->parts) {
    for (Law& law : part.guide ? all_laws(*part.guide) : std::vector<Law>{}) {
      law.formula = with_scaled_k(law.formula, part.k_factor());
      laws.push_back(std::move(law));
    }
  }
  for (const End& end : domain.ends) {
    if (end.load) laws.push_back({Law::Role::kAdmittance, end.load->impedance, 0, end.load->line});
  }
  return laws;
}

bool varies_with_place(const Domain& domain) {
  return std::ranges::any_of(formulas_of(domain), [](const Formula* formula) { return formula->uses("xyz"); });
}

bool is_dispersive(const Domain& domain) {
  return (domain.has_laws() || domain.system) &&
         std::ranges::any_of(all_laws(domain), [](const Law& law) { return law.formula.uses("k"); });
}

std::vector<double> law_breaks(const Domain& domain, double low, double high) {
  std::set<double> all;
  for (const Law& law : all_laws(domain)) {
    const std::vector<double> own =
        law::breaks_of(law.formula, std::sqrt(std::max(low, 0.0)), std::sqrt(std::max(high, 0.0)), domain.center);
    all.insert(own.begin(), own.end());
  }
  return {all.begin(), all.end()};
}

std::vector<Complex> admittances_of(const Domain& domain, int lining) {
  std::vector<Complex> values;
  for (const double k : domain.wavenumbers) {
    const Complex value = domain.linings[lining].admittance.at(k, domain.center);
    if (is_finite(value)) values.push_back(domain.linings[lining].is_sheet ? 2.0 * value : value);
  }
  return values;
}

}  // namespace waveport::domain
