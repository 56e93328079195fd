#pragma once

#include "core/reduction/reduced_basis/training.h"
#include "core/scattering/reduced_basis/reduced_basis.h"
#include "core/solver/reducers/reducer.h"
#include "core/solver/reducers/training_points.h"

namespace waveport::solver {

// How a reduced basis is trained where one wave's column of S is all that is needed. It must then hold only that
// wave's solutions, whose number follows the phase that the wave gains, and not the eigenvalues or the channels.

/// Takes complex factors where they pay and fit in memory, with as many validations as they need. `data` has its
/// channels, laws and window. The basis must not be for a search.
void choose_preconditioner(const SolveContext& context, const Discretisation& parts, const Sector& sector,
                           const scattering::ReducedBasis& data, reduction::Training& goal);

/// Narrows the goal of a sector's training to one wave. `data` and `points` must outlive it.
void train_one_wave(const scattering::Wave& wave, const Discretisation& parts, const Sector& sector,
                    const scattering::ReducedBasis& data, const TrainingPoints& points, const Purpose& purpose,
                    reduction::Training& goal);

/// Narrows it to the open channels of the straight ends and the sources, with the true z of every harmonic. If the
/// field `is_observed`, at probes or far away, its error is of the first order.
void train_without_harmonics(const Discretisation& parts, const Sector& sector, const scattering::ReducedBasis& data,
                             const TrainingPoints& points, const Purpose& purpose, reduction::Training& goal,
                             bool is_observed);

}  // namespace waveport::solver
