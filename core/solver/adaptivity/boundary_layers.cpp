#include "core/solver/adaptivity/boundary_layers.h"

#include <algorithm>
#include <numeric>

#include "core/common/numbers.h"
#include "core/discretisation/grading/grading.h"

namespace waveport::solver {
namespace {

/// The innermost cells are cut to this many thicknesses, which polynomials and singular functions then resolve.
constexpr double kCellPerThickness = 8;
/// No cut keeps less than this share of a cell, since the cells outside it must follow r^α with polynomials alone. One
/// that would keep more than the second share is not worth its cells.
constexpr double kSteepestCut = 0.12, kGentlestCut = 0.5;

}  // namespace

/// A layer thins as the root of the wavenumber, which is taken at half of the highest.
std::vector<double> layer_thicknesses(const SolveContext& context) {
  const domain::Domain& domain = context.formulation->domain;
  std::vector<double> thicknesses(domain.linings.size());
  for (int i = 0; i < count(thicknesses); ++i)
    thicknesses[i] = domain.linings[i].layer / std::sqrt(domain.wavenumbers.back() / 2) / domain.size;
  return thicknesses;
}

bool resolve_boundary_layers(mesh::Mesh& mesh, const std::vector<double>& thicknesses,
                             const std::vector<forecast::Spectrum>& spectra, double error) {
  // For each singular vertex on such a wall, the least δ/h of its facets.
  std::vector<double> thinness(mesh.vertices.size(), kInfinity);
  for (const mesh::Cell& cell : mesh.cells) {
    const fem::Enrichment enrichment(mesh, cell);
    for (int side = 0; side < 4; ++side) {
      const int lining = cell.marks[side] == mesh::kNone ? mesh::kNone : mesh.boundaries[cell.marks[side]].wall.lining;
      for (int i = 0; i < 4 && lining != mesh::kNone && thicknesses[lining] > 0; ++i) {
        double& own = thinness[cell.vertices[i]];
        if (i != side && enrichment.exponents[i] > 0)
          own = std::min(own, thicknesses[lining] / enrichment.depth(mesh, cell, side));
      }
    }
  }
  double left = 0;
  for (int index = 0; index < count(mesh.cells); ++index) {
    double share = 0;
    for (const int vertex : mesh.cells[index].vertices) {
      if (kCellPerThickness * thinness[vertex] < kGentlestCut)
        share = std::max(share, std::pow(thinness[vertex], 2 * mesh.exponents[vertex]));
    }
    left += share * std::reduce(spectra[index].energies.begin(), spectra[index].energies.end());
  }
  if (left <= error) return false;
  std::vector<mesh::Layers> layers(mesh.vertices.size());
  for (int vertex = 0; vertex < count(layers); ++vertex) {
    if (thinness[vertex] == kInfinity) continue;
    const double kept = std::min(kCellPerThickness * thinness[vertex], kGentlestCut);
    const int cuts = static_cast<int>(std::ceil(std::log(kept) / std::log(kSteepestCut)));
    layers[vertex].ratios.assign(cuts, std::pow(kept, 1.0 / cuts));
  }
  cut_layers(mesh, layers);
  return true;
}

}  // namespace waveport::solver
