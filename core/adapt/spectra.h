#pragma once

#include "core/fem/operator.h"
#include "core/fem/space.h"

namespace waveport::adapt {

/// How some fields' energy in one cell is spread over the degrees of its polynomials.
///
/// The error in S is half the energy of the error in the scattering solution, so it is a sum over cells. What a cell
/// would lose at a lower order is in these numbers, and how fast they fall tells what a higher one would gain.
struct Spectrum {
  /// Entry j is the energy that degree j holds beyond what the lower degrees can, from j = 1 to the cell's order.
  std::vector<double> energies;
  double brightness = 0;  ///< The fields' whole energy there, over the cell's mass.
};

/// For each cell, summed over the fields and scaled so that the sum over cells stands for the worst field. Each field
/// is two columns of `fields`, its real and its imaginary part. `band` is the largest |λ| among them.
[[nodiscard]] std::vector<Spectrum> measure_spectra(const mesh::Mesh& mesh, const fem::Space& space,
                                                    const fem::Operator& op, const Eigen::MatrixXd& fields,
                                                    double band);

/// Raises the spectra of cells that the fields hardly reach, for when other λ may light them up.
void light_dark_cells(std::vector<Spectrum>& spectra);

}  // namespace waveport::adapt
