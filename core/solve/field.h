#pragma once

#include <optional>

#include "core/scattering/sheet.h"
#include "core/solve/discretise.h"

namespace waveport::solve {

/// In the unit frame.
struct FieldQuery {
  Complex lambda;
  scattering::ThresholdSet sheet;
  int end = 0;
  int mode = 1;  ///< Of the incoming wave, which has unit amplitude at its reference plane. 0 for the mode of a zero.
};

/// A solution in space: the eigenfunctions weighted by their poles' amplitudes within the cuts, and the sum over
/// the transverse modes beyond them.
class Field {
 public:
  /// `eigenfunctions` has a column for each pole of `data`.
  Field(const std::vector<mesh::Opening>& openings, Plan plan, Discretisation parts, const scattering::PoleSum& data,
        const Eigen::MatrixXd& eigenfunctions, const FieldQuery& query);

  [[nodiscard]] const mesh::Mesh& mesh() const { return parts_.mesh; }
  [[nodiscard]] const std::vector<mesh::Opening>& openings() const { return openings_; }

  [[nodiscard]] Eigen::VectorXcd in_cell(int cell, std::span<const mesh::Barycentric> points) const;
  /// At each of `heights` beyond the cut, above one point of it.
  [[nodiscard]] Eigen::VectorXcd in_end(int end, const mesh::Vector& foot, std::span<const double> heights) const;

 private:
  std::vector<mesh::Opening> openings_;
  Plan plan_;
  Discretisation parts_;
  Eigen::MatrixXd coefficients_;              ///< The real and the imaginary part.
  Eigen::VectorXcd k_, incoming_, outgoing_;  ///< For each channel; the amplitudes are at the cuts.
};

/// The field in a model's fine and coarse discretisations, which are made again from their rungs.
[[nodiscard]] std::pair<Field, Field> solve_fields(const domain::Domain& domain, const scattering::Coverage& coverage,
                                                   std::array<int, 2> rungs, const FieldQuery& query, double memory,
                                                   const Progress& progress);

}  // namespace waveport::solve
