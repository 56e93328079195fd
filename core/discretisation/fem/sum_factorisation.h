#pragma once

#include <Eigen/Core>
#include <array>
#include <map>
#include <optional>
#include <vector>

#include "core/geometry/mesh/mesh.h"
#include "core/geometry/simplex/quadrature.h"
#include "core/geometry/simplex/singular_basis.h"

namespace waveport::fem {

/// The matrices of a curved or enriched tetrahedron, by sum factorisation.
///
/// Write a point as l = (1 − s) a + s b, where a lies among the singular vertices (or is the first vertex) and b among
/// the others. The rule is a product of one in s and one in (a, b). A Bernstein polynomial is (1 − s)^d s^e times a
/// function of (a, b), and so is a singular function, with e = α. Few pairs (d, e) occur, so the sum over s is taken
/// first, once for every two of them. That leaves a fifth or less of the work of summing at every point.
class SumFactorisation {
 public:
  /// `degree` and `power` are as for `simplex::singular_rule`.
  SumFactorisation(int order, simplex::Entity singular, int degree, int power);

  [[nodiscard]] const simplex::Rule& rule() const { return rule_; }

  /// A cell at each point of the rule. Its map is a polynomial, so that is interpolated from a few points. Positions
  /// are exact only `with_positions`.
  [[nodiscard]] std::vector<simplex::Patch::Placement> places(const mesh::Mesh& mesh, const mesh::Cell& cell,
                                                              bool with_positions);

  /// Those of a cell's vertices, for the calls that follow.
  void set_exponents(const std::array<double, 4>& exponents);
  /// Σ w φψ over the points.
  [[nodiscard]] Eigen::MatrixXd mass(const Eigen::VectorXd& weights) const;
  /// Σ ∇φ·W∇ψ, where each row of `weights` holds the nine entries of W.
  [[nodiscard]] Eigen::MatrixXd stiffness(const Eigen::MatrixXd& weights) const;

 private:
  /// Functions that have the same factor (1 − s)^near s^far.
  struct Group {
    int first, size;
    double near, far;
  };

  /// Functions at the points (a, b). `slopes` has the derivatives by all four coordinates, one below the other.
  struct Factors {
    Eigen::MatrixXd values, slopes;
    std::vector<Group> groups;
  };

  [[nodiscard]] const Factors& bernstein(int degree);
  void add_singular_functions(const std::array<double, 4>& exponents);
  /// A column for each group: its factor, with one power less of 1 − s or of s as asked.
  [[nodiscard]] Eigen::MatrixXd radial(const std::vector<Group>& groups, int less_near, int less_far) const;
  /// `sums` has a matrix for every two components of `functions`, with a column for every two groups.
  [[nodiscard]] Eigen::MatrixXd contract(const Eigen::MatrixXd& functions,
                                         const std::vector<Eigen::MatrixXd>& sums) const;

  int order_;
  simplex::Entity near_;
  simplex::Rule rule_;
  Eigen::ArrayXd distances_;               ///< Each s of the rule.
  std::vector<mesh::Barycentric> angles_;  ///< Each a + b of the rule.
  std::map<int, Factors> bernstein_;
  std::optional<simplex::SingularTable> singular_;  ///< At s = ½.
  std::optional<std::array<double, 4>> exponents_;
  Factors factors_;
  Eigen::MatrixXd change_;  ///< Column j is the cell's function j in terms of `factors_`.
};

}  // namespace waveport::fem
