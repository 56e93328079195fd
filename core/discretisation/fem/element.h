#pragma once

#include <map>
#include <optional>

#include "core/discretisation/fem/law_terms.h"
#include "core/discretisation/fem/operator.h"
#include "core/discretisation/fem/space.h"
#include "core/discretisation/fem/sum_factorisation.h"
#include "core/document/materials/medium.h"
#include "core/geometry/simplex/singular_basis.h"

namespace waveport::fem {

/// What a cell adds to the weak form.
struct CellForm {
  /// ∫ a∇φ·∇ψ + Vφψ and ∫ αφψ on Robin walls in K, ∫ bφψ in M, and the same for each law in its own terms.
  std::vector<Operator::Part> parts;
  /// In a meridian plane, where every integral has the weight r: ∫ aφψ/r², which order m adds m² times.
  std::vector<Operator::Part> turning;
};

/// What one facet of a sheet adds: ∫ α [φ][ψ], over the functions of the two cells that do not vanish there.
struct SheetForm {
  std::array<int, 2> cells;
  std::array<std::vector<int>, 2> functions;
  std::vector<Operator::Part> parts;
};

/// Integrals over single cells and facets. It keeps its tables between calls, so each thread needs its own.
class Integrator {
 public:
  /// `extra_degree` is that of Tuning::Cells.
  Integrator(const mesh::Mesh& mesh, const domain::Domain& domain, const LawTerms& laws, int extra_degree);

  struct FacetRule {
    Eigen::MatrixXd values;   ///< The cell's functions at each point.
    Eigen::VectorXd weights;  ///< Each point's share of the facet's area.
    std::vector<mesh::Vector> points;
  };

  [[nodiscard]] CellForm form(const mesh::Cell& cell);
  [[nodiscard]] SheetForm sheet_form(int cell, int side, int other);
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

    [[nodiscard]] simplex::Table functions(const Enrichment& enrichment) const {
      return singular ? singular->beside(polynomials, enrichment.exponents) : polynomials;
    }
  };

  Samples& samples(int order, simplex::Entity entity, int degree, simplex::Entity singular = 0, int power = 1);
  /// The vertices towards which a cell's rules crowd, and the power by which they do.
  [[nodiscard]] std::pair<simplex::Entity, int> crowding(const mesh::Cell& cell) const;
  /// On an entity of this cell, for its own singularities.
  Samples& samples(const mesh::Cell& cell, simplex::Entity entity, int degree);
  Weights weights_at(const domain::Coefficients& here, const simplex::Patch::Placement& place);
  const std::vector<std::shared_ptr<const Eigen::MatrixXd>>& reference_matrices(int order);

  /// A cell's points. One that is straight and uniform has just its middle, and no rule.
  struct Points {
    std::vector<simplex::Patch::Placement> places;
    const simplex::Rule* rule = nullptr;
    const simplex::Table* functions = nullptr;  ///< In the plane.
    const SumFactorisation* sums = nullptr;     ///< In a solid.

    /// Σ w φψ, and Σ ∇φ·W∇ψ with the nine entries of each W in a row.
    [[nodiscard]] Eigen::MatrixXd mass(const Eigen::VectorXd& weights) const;
    [[nodiscard]] Eigen::MatrixXd stiffness(const Eigen::MatrixXd& weights) const;
  };
  [[nodiscard]] Points points_of(const mesh::Cell& cell, int degree);
  /// Coefficients at each point, or one for all, and the terms that they add to.
  struct Share {
    std::vector<domain::Coefficients> coefficients;
    int stiffness_term, mass_term;
  };

  [[nodiscard]] std::vector<Share> shares_of(const mesh::Cell& cell, const Points& points) const;
  void add_uniform(const mesh::Cell& cell, const Points& points, const Share& share, CellForm& form);
  void add_sampled(const mesh::Cell& cell, const Points& points, const Share& share, CellForm& form);
  void add_lining(const mesh::Cell& cell, int side, int degree, CellForm& form);
  /// Within its thickness δ a boundary layer changes the term r^α of an edge. The energy changes by about δ^2α, which
  /// is (δ/h)^(2α−1) of the tangential term on a facet of size h. Where the cells are far larger than δ, both
  /// discretisations leave the change out. So the coarse one multiplies the tangential term by this factor, and the
  /// difference of the two then shows an error of that size.
  [[nodiscard]] double edge_doubt(const mesh::Cell& cell, int side) const;
  /// The weights of a facet's rule times each profile of a law, in the unit frame.
  [[nodiscard]] Eigen::MatrixXd law_weights(const LawTerms::Entry& entry, const FacetRule& rule) const;
  /// ∫ ∇φ·∇ψ along a facet.
  [[nodiscard]] Eigen::MatrixXd tangential_gram(const mesh::Cell& cell, int side, int degree,
                                                const Eigen::VectorXd& weights);

  const LawTerms& laws_;
  const mesh::Mesh& mesh_;
  domain::Medium medium_;
  int extra_degree_;
  double least_potential_ = 0;
  std::map<std::tuple<int, simplex::Entity, int, simplex::Entity, int>, Samples> samples_;
  std::map<std::tuple<int, int, simplex::Entity, int>, SumFactorisation> factorisations_;
  /// By order: ∫ φψ, then ∫ ∂φ ∂ψ for each pair of axes.
  std::map<int, std::vector<std::shared_ptr<const Eigen::MatrixXd>>> reference_;
};

}  // namespace waveport::fem
