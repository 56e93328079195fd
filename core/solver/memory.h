#pragma once

#include "core/solver/discretise.h"

namespace waveport::solver {

// Foresees memory, so that a job that is too large is refused before its work and not after.

/// Throws MemoryExceeded, with the estimate and what to relax, unless `bytes` and the program itself fit in `memory`.
void check_memory(double unknowns, double bytes, double memory);

/// Of the matrices that cells will not share.
[[nodiscard]] double operator_bytes(const mesh::Mesh& mesh);

/// Checks from its volume alone that the guide can be meshed and solved at the task's ceiling, with cells like those of
/// `options`.
void check_size(const SolveContext& context, const mesh::Options& options, double volume);

/// Of a discretisation while its largest sector is solved for a window with so many eigenvalues; a direct solve, if
/// there are none.
[[nodiscard]] double solving_bytes(const Discretisation& parts, std::optional<double> eigenvalues);

/// The most eigenvalues that a disk or a window may hold before it must be split. Throws MemoryExceeded if none fit.
[[nodiscard]] int most_eigenvalues(const SolveContext& context, const Discretisation& parts,
                                   const scattering::Validity& validity);

/// The most eigenvalues for which that is within `bytes`. It is negative if not even an empty window is.
[[nodiscard]] double eigenvalues_within(const Discretisation& parts, double bytes);

/// The most vectors that the basis of a lossy sector may have.
[[nodiscard]] int most_vectors(const SolveContext& context, const Discretisation& parts);

}  // namespace waveport::solver
