#pragma once

#include <vector>

#include "core/common/tuning.h"
#include "core/discretisation/fem/element.h"
#include "core/discretisation/fem/modes.h"

namespace waveport::fem {

/// The integrals over a mesh's cells and cuts. The operators of all its spaces share them.
class WeakForm {
 public:
  struct CutFacet {
    int cell, end;
    Integrator::FacetRule rule;
  };

  struct MovingFacet {
    int cell;
    std::uint64_t sources;
    Integrator::FacetRule rule;
  };

  /// `modes` has an entry for each end. The mesh must outlive it. `wavenumbers` are as for LawTerms.
  WeakForm(const mesh::Mesh& mesh, const domain::Domain& domain, const std::vector<Modes>& modes,
           const Tuning::Cells& tuning, int threads = 1, const std::vector<Complex>& wavenumbers = {});

  [[nodiscard]] const std::vector<CutFacet>& cut_facets() const { return cut_facets_; }
  [[nodiscard]] const std::vector<MovingFacet>& moving_facets() const { return moving_facets_; }

  /// `shapes` has a matrix for each cut facet: a row for each point, and a column for each of so many `loads`. In a
  /// meridian plane, `turns` is the azimuthal order. Its blocks are the cells, and then the facets of sheets.
  [[nodiscard]] Operator on(const Space& space, const std::vector<Eigen::MatrixXd>& shapes, int loads,
                            int turns = 0) const;

 private:
  const mesh::Mesh& mesh_;
  std::vector<CellForm> cells_;
  std::vector<SheetForm> sheets_;
  std::vector<LawTerm> laws_;
  std::vector<double> gains_;  ///< Of each end; see Modes.
  std::vector<CutFacet> cut_facets_;
  std::vector<MovingFacet> moving_facets_;
  double least_potential_ = 0;
};

/// How many channels the ends before this one have.
[[nodiscard]] int channels_before(const std::vector<Modes>& modes, int end);

/// Every channel's mode at points of one end's cut: a row for each point.
[[nodiscard]] Eigen::MatrixXd channel_values(const std::vector<mesh::Opening>& openings,
                                             const std::vector<Modes>& modes, int end,
                                             const std::vector<mesh::Vector>& points);

}  // namespace waveport::fem
