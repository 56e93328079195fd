#pragma once

#include <optional>

#include "core/scattering/observation/drive.h"
#include "core/solver/reducers/reducer.h"

namespace waveport::solver {

/// In the unit frame.
struct FieldQuery {
  Complex lambda;
  scattering::ThresholdSet sheet;
  int end = 0;
  int mode = 1;  ///< Of the incoming wave, which has unit amplitude at its reference plane. 0 for the mode of a zero.
  std::optional<scattering::Excitation> excitation;  ///< In place of that wave: the sources, or a plane wave.
};

/// A solution in space: the finite-element function within the cuts, and the sum over the transverse modes beyond them.
class Field {
 public:
  /// `data` is the sum of `solution`, with any poles put on their thresholds.
  Field(const SolveContext& context, const Discretisation& parts, const Solution& solution,
        std::shared_ptr<const scattering::Response> data, const FieldQuery& query);

  [[nodiscard]] const mesh::Mesh& mesh() const { return mesh_; }
  [[nodiscard]] const std::vector<mesh::Opening>& openings() const { return openings_; }

  [[nodiscard]] const mesh::Unfolding& unfolding() const { return unfolding_; }

  /// A row for each point, and a column for each image of the cell.
  [[nodiscard]] Eigen::MatrixXcd in_cell(int cell, std::span<const mesh::Barycentric> points) const;
  /// At each of `heights` beyond the cut, above one point of it in the whole guide.
  [[nodiscard]] Eigen::VectorXcd in_end(int end, const mesh::Vector& foot, std::span<const double> heights) const;
  /// The point sources within the cuts, as points of the mesh.
  [[nodiscard]] const std::vector<mesh::Vector>& singularities() const { return singularities_; }

 private:
  /// What a drive refers to, which must not move.
  struct Driven {
    scattering::SheetPoint point;
    scattering::Excitation excitation;
    std::optional<scattering::Drive> drive;
  };

  std::vector<mesh::Opening> openings_;
  mesh::Mesh mesh_;
  mesh::Unfolding unfolding_;
  std::vector<fem::Space> spaces_;  ///< Of each sector.
  Ports ports_;
  std::vector<Component> components_;
  Eigen::MatrixXd weights_;  ///< Of each component in each image.
  std::shared_ptr<const scattering::Response> data_;
  std::shared_ptr<Driven> driven_;  ///< The mode of a zero has no drive.
  Eigen::VectorXcd outgoing_;       ///< For each channel, at its cut.
  std::vector<mesh::Vector> singularities_;
};

/// The field in a fine and a coarse discretisation that are made for `validity`. Of a window, only the query's own λ
/// is solved.
[[nodiscard]] std::pair<Field, Field> solve_fields(const domain::Domain& domain, const scattering::Validity& validity,
                                                   const FieldQuery& query, double memory, const Progress& progress);

}  // namespace waveport::solver
