#pragma once

#include "core/discretisation/forecast/spectra.h"
#include "core/solver/discretise.h"

namespace waveport::solver {

// The steps that adapting takes alike in the plane and in a solid. `target` is the error of S that the coarse
// discretisation aims at.

/// The fine discretisation's modes and its sum, which are cheap, aim at this share of the target.
inline constexpr double kFineShare = 0.05;
/// No target is below what rounding leaves.
inline constexpr double kLeastTarget = 1e-14;

/// The relative error in λ that leaves the target in S, where waves stay as long as they do in a chaotic cavity.
[[nodiscard]] double wave_error(const SolveContext& context, double target);

/// The order that each cell needs to leave that error of its waves, from 1 to `highest`.
[[nodiscard]] std::vector<int> wave_orders(const SolveContext& context, const mesh::Mesh& mesh,
                                           const mesh::Options& options, double error, int highest);

/// What a pilot has shown.
struct ErrorIndicators {
  std::vector<forecast::Spectrum> spectra;
  std::vector<double> closed_power;  ///< As in PilotFields.
};

/// Solves on the mesh with the orders that it has.
[[nodiscard]] ErrorIndicators run_pilot(const SolveContext& context, const mesh::Mesh& mesh,
                                        const mesh::Options& options, const scattering::Validity& window,
                                        const Progress& progress);

/// Those of the fine discretisation and of the coarse one.
[[nodiscard]] std::array<Ports, 2> choose_ports(const SolveContext& context, const mesh::Options& options,
                                                const ErrorIndicators& indicators, double target);

/// Those of a fine discretisation, whose coarse one has the ports `fewer` and the error `target`.
[[nodiscard]] Ports finer_ports(const SolveContext& context, const mesh::Options& options,
                                const ErrorIndicators& indicators, double target, const Ports& fewer);

}  // namespace waveport::solver
