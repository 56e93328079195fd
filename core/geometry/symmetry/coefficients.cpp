#include "core/geometry/symmetry/coefficients.h"

#include "core/document/materials/laws.h"

namespace waveport::symmetry {
namespace {

using domain::Point;

/// A unit vector with less than this along an axis is at right angles to it.
constexpr double kAcross = 1e-12;

Point without_rounding(Point point, double slack) {
  for (double& coordinate : point) coordinate = std::abs(coordinate) <= slack ? 0 : coordinate;
  return point;
}

/// The formula in the coordinates of a frame.
law::Formula pulled_back(const law::Formula& formula, const domain::Motion& frame) {
  std::map<std::string, law::Formula> coordinates;
  for (int i = 0; i < 3; ++i) {
    coordinates[{"xyz"[i]}] = law::Formula(
        "o+a*x+b*y+c*z",
        {{"o", frame.origin[i]}, {"a", frame.axes[0][i]}, {"b", frame.axes[1][i]}, {"c", frame.axes[2][i]}});
  }
  return law::Formula(formula.text(), coordinates);
}

/// Whether the coefficients are unchanged by a linear map about a point.
bool is_invariant(const domain::Domain& solid, const Point& point, const auto& map) {
  const domain::Motion still{point};
  domain::Motion image{point};
  for (Point& axis : image.axes) axis = without_rounding(map(axis), kAcross);
  const auto has_matrix = [](const domain::Region& region) { return count(region.stiffness) > 1; };
  const auto is_unchanged = [&](const law::Formula* formula) {
    return !formula->uses("xyz") || are_identical(pulled_back(*formula, still), pulled_back(*formula, image));
  };
  return std::ranges::none_of(solid.regions, has_matrix) && std::ranges::all_of(formulas_of(solid), is_unchanged);
}

}  // namespace

bool is_even(const domain::Domain& solid, const Point& point, const Point& normal, double slack) {
  return is_invariant(solid, without_rounding(point, slack),
                      [&](const Point& v) { return domain::moved(v, -2 * domain::dot(v, normal), normal); });
}

/// One radian is an irrational share of a turn, so its multiples come as near as one likes to every angle.
bool is_round(const domain::Domain& solid, const Point& point, const Point& axis, double slack) {
  return is_invariant(solid, without_rounding(point, slack), [&](const Point& v) {
    const Point tangent = domain::cross(axis, v);
    return domain::moved(domain::moved(v, std::sin(1), tangent), 1 - std::cos(1), domain::cross(axis, tangent));
  });
}

void restrict_to(const domain::Placement& plane, domain::Domain& solid) {
  for (law::Formula* formula : formulas_of(solid))
    *formula = pulled_back(*formula, {plane.at, {plane.across, plane.up, Point{}}});
}

}  // namespace waveport::symmetry
