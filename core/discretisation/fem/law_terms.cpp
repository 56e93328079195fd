#include "core/discretisation/fem/law_terms.h"

#include <algorithm>
#include <map>

#include "core/common/limits.h"
#include "core/document/mesh_files/mesh_plane.h"

namespace waveport::fem {

using domain::Law;

namespace {

/// A law that varies in space is sampled at the points of a rule of this degree in each cell, and at most about this
/// many in all.
constexpr int kSampleDegree = 6;
constexpr std::size_t kMostSamples = 2000;
/// The twin needs a positive mass, even where a density passes through 0.
constexpr double kLeastTwinMass = 1e-4;

/// Where a law is used: each a cell, and the entity of it.
using Sites = std::vector<std::pair<int, simplex::Entity>>;

bool is_same(const Law& a, const Law& b) {
  return std::tie(a.role, a.part, a.row, a.column, a.formula) == std::tie(b.role, b.part, b.row, b.column, b.formula);
}

}  // namespace

LawTerms::LawTerms(const mesh::Mesh& mesh, const domain::Domain& domain, const std::vector<Complex>& wavenumbers)
    : mesh_(mesh), domain_(domain), materials_(mesh.materials.size()), linings_(domain.linings.size()) {
  if (!domain.has_laws()) return;
  std::vector<Sites> in_material(materials_.size());
  std::vector<Sites> on_lining(linings_.size());
  for (int index = 0; index < count(mesh.cells); ++index) {
    const mesh::Cell& cell = mesh.cells[index];
    in_material[cell.material].emplace_back(index, (2U << mesh.dimension) - 1);
    for (int side = 0; side <= mesh.dimension; ++side) {
      const int lining = cell.marks[side] == mesh::kNone ? mesh::kNone : mesh.boundaries[cell.marks[side]].wall.lining;
      if (lining != mesh::kNone) on_lining[lining].emplace_back(index, mesh::facet_entity(mesh.dimension, side));
    }
  }
  const auto enter = [&](const Law& law, const Sites& sites) {
    const bool varies = law.formula.uses("xyz");
    const auto known =
        std::ranges::find_if(entries_, [&](const Entry& entry) { return is_same(entry.separation.law, law); });
    if (!varies && known != entries_.end()) return &*known;
    std::vector<domain::Point> places;
    const simplex::Rule& rule = simplex::quadrature(simplex::entity_dimension(sites[0].second), kSampleDegree);
    const std::size_t step = 1 + sites.size() * rule.points.size() / kMostSamples;
    for (std::size_t i = 0; varies && i < sites.size() * rule.points.size(); i += step) {
      const auto [cell, entity] = sites[i % sites.size()];
      places.push_back(
          in_file(mesh.place(mesh.cells[cell], simplex::on_entity(entity, rule.points[i / sites.size()])).position));
    }
    add_terms(entries_.emplace_back(Entry{{law, places, wavenumbers}, Operator::kFirstLaw + count(terms_)}));
    return &entries_.back();
  };
  for (int material = 0; material < count(materials_); ++material) {
    if (in_material[material].empty()) continue;
    for (const Law& law : laws_of(domain, mesh.materials[material]))
      materials_[material].push_back(enter(law, in_material[material]));
  }
  for (int lining = 0; lining < count(linings_); ++lining) {
    if (on_lining[lining].empty()) continue;
    for (const Law& law : laws_of(domain.linings[lining])) linings_[lining].push_back(enter(law, on_lining[lining]));
  }
}

void LawTerms::add_terms(const Entry& entry) {
  const Law& law = entry.separation.law;
  const bool is_density = law.role == Law::Role::kDensity;
  const bool is_definite = entry.separation.is_uniform() && law.row == law.column;
  const double top = domain_.wavenumbers.back();
  const law::Formula unscaled_k("k/size", {{"size", domain_.size}});
  for (const law::Formula& factor : entry.separation.factors()) {
    const law::Formula scaled(factor.text(), {{"k", unscaled_k}});
    LawTerm term{is_density ? law::Formula("-l*b", {{"b", scaled}}) : scaled, law.role, law.part, is_definite};
    Complex value = factor.at(top);
    if (!is_finite(value)) value = 1;
    if (!is_density)
      term.twin_stiffness = term.is_leading() && is_definite && law.row < 0 ? std::abs(value) : value.real();
    if (is_density && is_definite) term.twin_mass = std::max(std::abs(value), kLeastTwinMass);
    terms_.push_back(std::move(term));
  }
  if (is_density && !is_definite) terms_.push_back({law::Formula("0"), law.role, -1, true, 0, 1});
  limits::kLawTerms.check(count(terms_), "or more terms for lossy parts would be needed",
                          "give like parts the same name");
}

domain::Point LawTerms::in_file(const mesh::Vector& point) const {
  return domain::in_file(domain_.mesh ? domain_.mesh->plane : std::nullopt, mesh_.frame.outward(point));
}

}  // namespace waveport::fem
