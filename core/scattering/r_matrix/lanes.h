#pragma once

#include <cstddef>

/// The hot loops, with one λ in each lane of a vector register. lanes.cpp is compiled once for each instruction set,
/// so this header holds plain data only: an inline function could be linked in with instructions that the processor
/// lacks.
namespace waveport::scattering::lanes {

/// Eigen-data with its channels reordered so that those of S_J come last.
struct Problem {
  int poles, loads, channels, block, order;
  const double* energies;
  const double* traces;      ///< Row-major, poles × loads, in the original order.
  const int* columns;        ///< The column of `traces` for each reordered load. The channels come first.
  const double* thresholds;  ///< Reordered.
  const double* signs;       ///< Reordered: −1 if flipped.
  const double* constant;    ///< Added to N, in the original order of channels; may be null.
  /// The series of −1/z as [order][reordered channel][re, im], in vectors. If it is null, z is ik.
  const double* inverses;
};

struct Kernel {
  const char* name;
  int width;  ///< Lanes. Every array below is of whole vectors, aligned to their size.

  /// sums[i · loads + j] = Σ_m weights[m] c_mi c_mj, for j ≤ i.
  void (*pole_sum)(const Problem& problem, const double* weights, double* sums);

  /// The Taylor coefficients of w = (I − iNκ)⁻¹ on the block, as [order][row][column][re, im], from the symmetric
  /// N + i/κ factorised with no pivoting. `growth` is the largest intermediate, scaled to be near 1: where it is
  /// large or not a number, that lane has lost digits. `im` is null for real λ.
  void (*solve)(const Problem& problem, const double* re, const double* im, double* scratch, double* w, double* growth);

  /// The traces of H⁻¹ B v at real λ, for so many `sides` v, each as [load][re, im]. They take the place of v. The
  /// problem must have its `inverses`, and `growth` is as above.
  void (*respond)(const Problem& problem, const double* re, int sides, double* scratch, double* loads, double* growth);

  /// In vectors.
  std::size_t (*scratch_size)(const Problem& problem);
};

extern const Kernel kSse2, kAvx2, kAvx512;

}  // namespace waveport::scattering::lanes
