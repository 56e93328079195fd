#pragma once

#include <functional>
#include <span>

#include "core/common/formula/enclosure.h"
#include "core/document/materials/laws.h"
#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// A feature is not hidden if it is smooth on the parts that so many halvings of a site's size make. More halvings
/// leave larger cells, and need a finer rule to see what is in them.
inline constexpr int kSeenHalvings = 2;

/// A break along the side of a cell must count as outside it, though both are rounded. So bounds leave out a margin of
/// this share of the largest coordinate.
inline constexpr double kRoundedMargin = 1e-12;

/// A cell, a facet or a segment, on which a formula is integrated.
struct Site {
  int dimension;
  /// From its own barycentric coordinates to those of the domain's file.
  std::function<Vector(const Barycentric&)> place;
  bool is_straight = true;
  double measure = 1;  ///< Its volume, area or length in the unit frame.
  double margin = 0;   ///< Bounds leave out this share of it along its sides. See `kRoundedMargin`.
};

/// Bounds x, y and z on the simplex within a site whose vertices are the columns of `corners`.
[[nodiscard]] law::Coordinates coordinates_on(const Site& site,
                                              const Eigen::Matrix4d& corners = Eigen::Matrix4d::Identity());

/// What a quadrature gets wrong on a site.
struct QuadratureErrors {
  double hidden = 0;  ///< Bounds what features that are too narrow to be sampled add.
  /// The difference between a rule and a much finer one. They agree only where polynomials of about half the rule's
  /// degree follow what is not hidden.
  double sampled = 0;
  double scattered = 0;  ///< That difference where a front crosses the site. Its sign is then a matter of chance.
};

/// A coefficient or an admittance that varies with place, at one wavenumber.
///
/// Its errors are given as volumes in the unit frame. An error of 1 matters as much to the waves at the top of the band
/// as it would to double the density in a volume of 1.
struct Variation {
  law::Bounds bounds;
  double weight;      ///< The error that a change of 1 in its value makes in a unit of measure.
  bool is_stiffness;  ///< A stiffness matters by its relative change, so the weight is divided by its value.

  /// Those of a rule of this degree. It stops trying to tighten a bound that is `negligible`.
  [[nodiscard]] QuadratureErrors errors_on(const Site& site, int degree, double negligible) const;
  /// The error that the whole range of its values would make in a unit of measure.
  [[nodiscard]] double amplitude() const;

  /// The step of the front that crosses a site, or kNone. A front is a curved jump that is alone in the site, bends
  /// little there, and does not run close along one of its sides. So the points of a rule lie on both sides of it
  /// in about the right proportion, whereas chords along it would all err the same way. A stiffness has no fronts,
  /// because its jump puts a kink in the solution, which only the sides of cells can follow.
  [[nodiscard]] int front_across(const Site& site) const;
};

/// Bounds the mean modulus of the rough remainders of some steps of a profile.
struct Roughness {
  const law::Bounds& bounds;
  std::span<const int> steps;  ///< A real function, or the two parts of a complex one.
  double negligible;           ///< A bound below this is not tightened.
  bool is_relative = false;    ///< Whether it is divided by the function's modulus.
  int seen = kNone;            ///< A step whose break does not count.

  /// As a sum over the parts that so many bisections make of the simplex with these corners.
  [[nodiscard]] double on(const Site& site, int bisections,
                          const Eigen::Matrix4d& corners = Eigen::Matrix4d::Identity()) const;
};

/// The difference between the means that two rules give for some steps.
[[nodiscard]] double mean_disagreement(const law::Profile& profile, std::span<const int> steps, const Site& site,
                                       int degree, bool is_relative = false);

/// Those of each material of a mesh, and those of each lining.
struct Variations {
  Variations(const Mesh& mesh, const domain::Domain& domain, double band);

  std::vector<Variation> all;
  std::vector<std::vector<int>> of_material, of_lining;  ///< Indices in `all`.
};

}  // namespace waveport::mesh
