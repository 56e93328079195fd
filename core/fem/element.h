#pragma once

#include <map>
#include <optional>

#include "core/domain/medium.h"
#include "core/fem/operator.h"
#include "core/fem/space.h"
#include "core/simplex/singular_basis.h"

namespace waveport::fem {

/// What a cell adds to the weak form.
struct CellForm {
  /// ∫ a∇φ·∇ψ + Vφψ and ∫ αφψ on Robin walls in K, and ∫ bφψ in M.
  std::vector<Operator::Part> parts;
  /// In a meridian plane, where every integral has the weight r: ∫ aφψ/r², which order m adds m² times to K.
  std::shared_ptr<const Eigen::MatrixXd> turning;
};

/// Integrals over single cells and facets. It keeps its tables between calls, so each thread needs its own.
class Integrator {
 public:
  /// `extra_degree` is that of Tuning::Cells.
  Integrator(const mesh::Mesh& mesh, const domain::Domain& domain, int extra_degree);

  struct FacetRule {
    Eigen::MatrixXd values;   ///< The cell's functions at each point.
    Eigen::VectorXd weights;  ///< Each point's share of the facet's area.
    std::vector<mesh::Vector> points;
  };

  [[nodiscard]] CellForm form(const mesh::Cell& cell);
  [[nodiscard]] FacetRule facet_rule(const mesh::Cell& cell, int side, int degree);

  /// The least V/b seen so far, and at most 0: with no negative Robin wall, the spectrum lies above it.
  [[nodiscard]] double least_potential() const { return least_potential_; }

 private:
  /// The coefficients at a point, pulled back to the reference cell.
  struct Weights {
    Eigen::Matrix3d stiffness;
    double potential, density, turning;
  };

  /// A rule, with the functions at its points.
  struct Samples {
    simplex::Rule rule;
    simplex::Table polynomials;
    std::optional<simplex::SingularTable> singular;
  };

  Samples& samples(int order, simplex::Entity entity, int degree, simplex::Entity singular = 0, int power = 1);
  /// On an entity of this cell, for its own singularities.
  Samples& samples(const mesh::Cell& cell, simplex::Entity entity, int degree);
  Weights weights_at(const domain::Coefficients& here, const simplex::Patch::Placement& place);
  [[nodiscard]] domain::Coefficients coefficients_at(const mesh::Cell& cell, const mesh::Vector& position) const;
  const std::vector<std::shared_ptr<const Eigen::MatrixXd>>& reference_matrices(int order);
  CellForm uniform_form(const mesh::Cell& cell);
  CellForm sampled_form(const mesh::Cell& cell, int degree);

  const mesh::Mesh& mesh_;
  domain::Medium medium_;
  int extra_degree_;
  double least_potential_ = 0;
  std::map<std::array<int, 5>, Samples> samples_;
  /// By order: ∫ φψ, then ∫ ∂φ ∂ψ for each pair of axes.
  std::map<int, std::vector<std::shared_ptr<const Eigen::MatrixXd>>> reference_;
};

}  // namespace waveport::fem
