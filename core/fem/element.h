#pragma once

#include <Eigen/Core>
#include <map>
#include <tuple>

#include "core/domain/medium.h"
#include "core/fem/operator.h"
#include "core/mesh/mesh.h"

namespace waveport::fem {

/// Integrals over single cells and facets, in the order of simplex::tabulate. It keeps its tables between calls.
class Integrator {
 public:
  /// `extra_degree` is that of Tuning::Cells.
  Integrator(const mesh::Mesh& mesh, const domain::Domain& domain, int extra_degree)
      : mesh_(mesh), medium_(domain), extra_degree_(extra_degree) {}

  struct FacetRule {
    Eigen::MatrixXd weighted;  ///< The basis at each point, times its share of the facet's area.
    const Eigen::MatrixXd& values;
    std::vector<mesh::Vector> points;
  };

  /// The weak form on one cell: ∫ a∇φ·∇ψ + Vφψ and ∫ αφψ on Robin walls in K, and ∫ bφψ in M.
  [[nodiscard]] std::vector<Operator::Part> parts(const mesh::Cell& cell);
  [[nodiscard]] FacetRule facet_rule(const mesh::Cell& cell, int side, int degree);

  /// The least V/b seen so far, and at most 0: with no negative Robin wall, the spectrum lies above it.
  [[nodiscard]] double least_potential() const { return least_potential_; }

 private:
  /// The coefficients at a point, pulled back to the reference cell.
  struct Weights {
    Eigen::Matrix3d stiffness;
    double potential, density;
  };

  const simplex::Table& table(int order, int side, int degree);
  Weights weights_at(const mesh::Cell& cell, const mesh::Barycentric& point);
  const std::vector<std::shared_ptr<const Eigen::MatrixXd>>& reference_matrices(int order);
  std::vector<Operator::Part> uniform_parts(const mesh::Cell& cell);
  std::vector<Operator::Part> sampled_parts(const mesh::Cell& cell, int degree);

  const mesh::Mesh& mesh_;
  domain::Medium medium_;
  int extra_degree_;
  double least_potential_ = 0;
  std::map<std::tuple<int, int, int>, simplex::Table> tables_;
  /// By order: ∫ φψ, then ∫ ∂φ ∂ψ for each pair of axes.
  std::map<int, std::vector<std::shared_ptr<const Eigen::MatrixXd>>> reference_;
};

}  // namespace waveport::fem
