#pragma once

#include <map>
#include <memory>

#include "core/discretisation/fem/assembly.h"
#include "core/geometry/mesh/options.h"
#include "core/geometry/mesh/unfolding.h"
#include "core/reduction/sparse/elimination.h"
#include "core/scattering/validity.h"

namespace waveport::solver {

/// The solutions of one kind of symmetry, which do not mix with the others. A domain with no symmetry has one.
///
/// N = Σ Pᵀ N_s P, over the sectors and their copies P.
struct Sector {
  int label = 0;  ///< The azimuthal order, or a bit for each mirror about which it is odd.
  /// Each has a row for each of the sector's loads, and a column for each channel. An azimuthal order above 0 has two,
  /// for its cosine and its sine.
  std::vector<Eigen::MatrixXd> copies;
  fem::Space space;
  fem::Operator op;
  reduction::Elimination elimination;
  std::vector<int> cells;  ///< Of each of the operator's blocks; kNone for a facet of a sheet.

  [[nodiscard]] bool couples(int load) const {
    return std::ranges::any_of(copies, [&](const Eigen::MatrixXd& copy) { return !copy.col(load).isZero(0); });
  }
};

/// Is offered a sector with only its label and copies, and a function that gives it its space and operator. Returns
/// whether a later sector may still be wanted.
using SectorTaker = std::function<bool(Sector, const std::function<void(Sector&)>& assemble)>;

/// A point that is this near a mirror or an axis, in the unit frame, lies on it.
inline constexpr double kOnMirror = 1e-9;

/// The part of a guide in front of its mirrors could not be meshed, though the whole may be.
struct BrokenSymmetry : std::exception {};

/// A domain as one way of solving sees it: its cells, its sectors, the modes of its ends and its tuned numbers.
/// Nothing downstream asks which way it is. This class itself takes the guide whole.
class Formulation {
 public:
  /// The one that uses the most symmetry that pays, for all that is `wanted`. A plane guide is
  /// split by its mirrors only for one wave, or if the work `is_large`.
  [[nodiscard]] static std::unique_ptr<Formulation> of(const domain::Domain& domain,
                                                       const scattering::Validity& wanted = {}, bool is_large = false);

  /// The ends must have been placed. `dimension` is that of the cells.
  Formulation(domain::Domain placed, int dimension);
  Formulation(const Formulation&) = delete;
  Formulation& operator=(const Formulation&) = delete;
  virtual ~Formulation() = default;

  const domain::Domain domain;
  const Tuning& tuning;
  const std::vector<mesh::Opening> openings;

  /// What is meshed, and so gives the cells their materials.
  [[nodiscard]] virtual const domain::Domain& drawn() const { return domain; }
  [[nodiscard]] virtual mesh::Mesh cells(const mesh::Options& options) const;
  /// `modes` has an entry for each end.
  virtual void offer_sectors(const mesh::Mesh& mesh, const fem::WeakForm& form, const std::vector<fem::Modes>& modes,
                             const SectorTaker& take) const;
  /// The other ends that symmetry makes of one.
  [[nodiscard]] virtual std::vector<int> twins(int /*end*/) const { return {}; }
  /// Fine enough to show waves up to `band`.
  [[nodiscard]] virtual mesh::Unfolding unfolding(double /*band*/) const { return {}; }
  /// What a copy of a sector is multiplied by in one of so many images.
  [[nodiscard]] virtual double weight(const Sector& /*sector*/, int /*copy*/, int /*image*/, int /*images*/) const {
    return 1;
  }

  /// A point of the whole guide as one of what is meshed.
  struct Folded {
    mesh::Vector point = mesh::Vector::Zero();
    int image = 0;
    double angle = 0;      ///< Round the axis.
    unsigned mirrors = 0;  ///< A bit for each that it lies on. The axis counts as one.
  };
  [[nodiscard]] virtual Folded folded(const mesh::Vector& point) const { return {point}; }
  /// What a copy of a sector is multiplied by there.
  [[nodiscard]] virtual double weight_at(const Sector& /*sector*/, int /*copy*/, const Folded& /*place*/) const {
    return 1;
  }
  /// The load of a moving wall in the first copy of a sector, as a multiple of the meshed part of each source's wall.
  [[nodiscard]] virtual Eigen::VectorXd wall_shares(const Sector& /*sector*/, int source) const {
    return Eigen::VectorXd::Unit(count(domain.sources), source);
  }
  [[nodiscard]] bool is_revolved() const { return drawn().dimension < domain.dimension; }

  /// Every mode that is open at λ, and the first in any case. A degenerate threshold is never cut in two.
  [[nodiscard]] fem::Modes modes_up_to(int end, double lambda);
  /// The relative error of an end's thresholds, once they were asked for. Within it, two are made equal.
  [[nodiscard]] double threshold_accuracy(int end) const;

 private:
  /// Those of a solid's end, and perhaps more.
  [[nodiscard]] fem::Modes section_modes(const mesh::Opening& opening, double bound);

  std::map<std::string, std::pair<double, fem::Modes>> computed_;  ///< By the section's identity, with the bound.
};

}  // namespace waveport::solver
