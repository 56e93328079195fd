#pragma once

#include <Eigen/Core>
#include <map>
#include <tuple>

#include "core/domain/medium.h"
#include "core/mesh/mesh.h"

namespace waveport::fem {

/// Integrals over single cells and facets, in the order of simplex::tabulate. It keeps its tables between calls.
class Integrator {
 public:
  Integrator(const mesh::Mesh& mesh, const domain::Domain& domain) : mesh_(mesh), medium_(domain) {}

  struct Matrices {
    Eigen::MatrixXd stiffness;  ///< ∫ a∇φ·∇ψ + Vφψ, and ∫ αφψ on Robin walls.
    Eigen::MatrixXd mass;       ///< ∫ bφψ.
  };

  struct FacetRule {
    Eigen::MatrixXd weighted;  ///< The basis at each point, times its share of the facet's area.
    const Eigen::MatrixXd& values;
    std::vector<mesh::Vector> points;
  };

  [[nodiscard]] Matrices matrices(const mesh::Cell& cell);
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
  Matrices uniform_matrices(const mesh::Cell& cell);
  Matrices sampled_matrices(const mesh::Cell& cell, int degree);

  const mesh::Mesh& mesh_;
  domain::Medium medium_;
  double least_potential_ = 0;
  std::map<std::tuple<int, int, int>, simplex::Table> tables_;
  std::map<int, std::vector<Eigen::MatrixXd>> reference_;  ///< By order: ∫ φψ, then ∫ ∂φ ∂ψ for each pair of axes.
};

}  // namespace waveport::fem
