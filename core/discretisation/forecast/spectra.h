#pragma once

#include "core/discretisation/fem/operator.h"
#include "core/discretisation/fem/space.h"

namespace waveport::forecast {

/// How some fields' energy in one cell is spread over the degrees of its polynomials.
///
/// The error in S is half the energy of the error in the scattering solution, so it is a sum over cells. What a cell
/// would lose at a lower order is in these numbers, and how fast they fall tells what a higher one would gain.
struct Spectrum {
  /// Entry j is the energy that degree j holds beyond what the lower degrees can, from j = 1 to the cell's order.
  std::vector<double> energies;
  double brightness = 0;  ///< The fields' whole energy there, over the cell's mass.
};

/// The part of some fields that lies in one space.
struct FieldPart {
  const fem::Operator& op;
  const std::vector<int>& cells;  ///< Of each of its blocks.
  Eigen::MatrixXd fields;         ///< Each field is two columns, its real and its imaginary part.
};

/// For each cell, summed over the fields and scaled so that the sum over cells stands for the worst field. The parts
/// are orthogonal, so their energies add. `band` is the largest |λ| among the fields.
[[nodiscard]] std::vector<Spectrum> measure_spectra(const mesh::Mesh& mesh, const std::vector<FieldPart>& parts,
                                                    double band);

/// The error between two fields is at most the geometric mean of their own, cell by cell. That of a point's field does
/// not fall in its own cell, so it counts only in such means. This adds them to the spectra of the `smooth` fields.
void add_mixed_errors(std::vector<Spectrum>& smooth, const std::vector<Spectrum>& sources,
                      const std::vector<Spectrum>& probes);

/// Raises the spectra of cells that the fields hardly reach, for when other λ may light them up.
void light_dark_cells(std::vector<Spectrum>& spectra);

}  // namespace waveport::forecast
