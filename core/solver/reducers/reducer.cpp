#include "core/solver/reducers/reducer.h"

#include "core/common/parallel.h"
#include "core/solver/memory.h"
#include "core/solver/reducers/pade_reducer.h"
#include "core/solver/reducers/reduced_basis_reducer.h"

namespace waveport::solver {

using scattering::Validity;

const Reducer& reducer_for(const Structure& structure) {
  static const PadeReducer pade;
  static const ReducedBasisReducer reduced_basis;
  if (structure.has_r_matrix()) return pade;
  return reduced_basis;
}

/// They are no deeper than the potential, or than the waves that walls bind.
double deepest_state(const Discretisation& parts, const fem::Operator& op) {
  double deepest = op.least_potential;
  for (const mesh::Boundary& boundary : parts.mesh.boundaries)
    deepest = std::min(deepest, op.least_potential - square(2 * std::min(boundary.wall.robin, 0.0)));
  return deepest;
}

void for_each_sector(const SolveContext& context, const Discretisation& parts, const Validity& validity,
                     const Progress& progress, const std::function<void(int, int, const Progress&)>& work) {
  // Whole sectors share the cores better than the steps of one do.
  const int sectors = count(parts.sectors);
  const double room = context.memory / solving_bytes(parts, context.weyl.below(validity.band) / sectors);
  const int together = static_cast<int>(std::clamp<double>(room - 1, 1, std::min(context.threads(), sectors)));
  in_parallel(sectors, together, [&](int i, int thread) {
    work(i, together > 1 ? 1 : context.threads(), [&](std::string_view stage, double fraction) {
      if (thread == 0) progress(stage, std::min((i + together * fraction) / sectors, 1.0));
    });
  });
}

void describe_response(const SolveContext& context, const Discretisation& parts, const Validity& validity,
                       scattering::Response& response) {
  response.channels = parts.ports.channels;
  response.point_loads = count(parts.ports.loads) - count(response.channels);
  response.sources = parts.ports.sources;
  response.probes = parts.ports.probes;
  response.band = validity.band;
  response.window = validity.window;
  response.margin = context.planner.margin_of(validity);
}

std::vector<Component> components_of(const Discretisation& parts, const Solution& solution,
                                     const std::vector<scattering::Matching::State>& states) {
  Eigen::MatrixXd fluxes(solution.response->loads(), 2 * count(states));
  Eigen::MatrixXd amplitudes(solution.response->terms(), fluxes.cols());
  for (int i = 0; i < count(states); ++i) {
    fluxes.col(2 * i) = states[i].fluxes.real();
    fluxes.col(2 * i + 1) = states[i].fluxes.imag();
    amplitudes.col(2 * i) = states[i].amplitudes.real();
    amplitudes.col(2 * i + 1) = states[i].amplitudes.imag();
  }
  std::vector<Component> components;
  for (int sector = 0; sector < count(parts.sectors); ++sector) {
    for (int copy = 0; copy < count(parts.sectors[sector].copies); ++copy) {
      const Eigen::MatrixXd own = amplitudes(solution.places[components.size()], Eigen::indexing::all);
      components.push_back(
          {sector, copy, solution.fields[sector](dense::product(parts.sectors[sector].copies[copy], fluxes), own)});
    }
  }
  return components;
}

}  // namespace waveport::solver
