#include "core/geometry/coefficients/variation.h"

#include "core/document/mesh_files/mesh_plane.h"

namespace waveport::mesh {
namespace {

using domain::Law;

/// The finer of two rules has so many more degrees.
constexpr int kFinerDegrees = 6;
/// A curved simplex strays from its chord by at most this many times as much as the thirds of its edges and its middle.
constexpr double kBulge = 1.5;
/// A coordinate that strays from its chord by less than this share of its size is straight, but for rounding.
constexpr double kStraightShare = 1e-13;
/// A stiffness counts as at least this, or this share of its largest value nearby if that is less. This keeps a bound
/// finite where the stiffness may near 0.
constexpr double kLeastStiffnessShare = 1e-6;
/// A front strays from a plane by between these shares of a site's extent across it. A flatter one is cut exactly.
constexpr double kFlatFront = 1e-9, kMostFrontBend = 0.5;
/// One that may only graze the site strays by less than this share. The outline of a speck or of a thin sheet, which
/// samples would miss, strays by an eighth or more.
constexpr double kMostGrazingBend = 0.06;
/// It runs close along a side if all the side's vertices are within this share of that extent, where rules have hardly
/// a point.
constexpr double kCloseAlong = 0.03;
/// Curved cells reach past the box of their vertices by less than this share of the domain's size.
constexpr double kBoxMargin = 0.1;

double relative_to(law::Interval re, law::Interval im) {
  const double most = std::min(std::hypot(re.most(), im.most()), 1.0);
  return 1 / std::max({std::hypot(re.least(), im.least()), kLeastStiffnessShare * most, kTiny});
}

/// The real coefficients of a material, in the form of laws. The last region to name a coefficient sets it.
std::vector<Law> real_coefficients(const domain::Domain& domain, const std::vector<int>& regions) {
  domain::Region last;
  for (const int index : regions) {
    const domain::Region& region = domain.regions[index];
    if (region.potential) last.potential = region.potential;
    if (region.density || region.loss_tangent) last.density = region.loss_tangent ? std::nullopt : region.density;
    if (!region.stiffness.empty()) last.stiffness = region.stiffness;
  }
  std::vector<Law> result;
  if (last.potential && !last.potential->is_law()) result.push_back({Law::Role::kPotential, *last.potential});
  if (last.density && !last.density->is_law()) result.push_back({Law::Role::kDensity, *last.density});
  if (std::ranges::any_of(last.stiffness, &law::Formula::is_law)) return result;
  for (int i = 0; i < count(last.stiffness); ++i) {
    const auto [row, column] = std::div(i, domain.dimension);
    if (row >= column) result.push_back({Law::Role::kStiffness, last.stiffness[i], 0, 0, row, column});
  }
  return result;
}

std::array<law::Interval, 3> box_around(const Mesh& mesh, const domain::Domain& domain) {
  std::array<law::Interval, 3> box;
  box.fill({kInfinity, -kInfinity});
  const double margin = kBoxMargin * mesh.frame.size;
  for (const Vector& vertex : mesh.vertices) {
    const domain::Point place = in_file(domain.mesh ? domain.mesh->plane : std::nullopt, mesh.frame.outward(vertex));
    for (int axis = 0; axis < 3; ++axis) box[axis] = hull(box[axis], {place[axis] - margin, place[axis] + margin});
  }
  return box;
}

/// A curved site's chord, if the coordinates that a profile uses are the same on both, as x is on a pipe along it.
/// Placing a point in a curved cell costs far more than a formula does.
std::optional<Site> straightened(const Site& site, const law::Profile& profile) {
  if (site.is_straight) return std::nullopt;
  const law::Coordinates coordinates = coordinates_on(site);
  for (const law::Profile::Step& step : profile.steps()) {
    if (step.operation != law::Profile::Operation::kCoordinate) continue;
    const law::Enclosure& coordinate = coordinates[static_cast<int>(step.number)];
    if (coordinate.slack > kStraightShare * coordinate.range.most()) return std::nullopt;
  }
  Eigen::Matrix<double, 3, 4> vertices = Eigen::Matrix<double, 3, 4>::Zero();
  for (int i = 0; i <= site.dimension; ++i) vertices.col(i) = site.place(Barycentric::Unit(i));
  return Site{site.dimension, [vertices](const Barycentric& point) -> Vector { return vertices * point; }, true,
              site.measure, site.margin};
}

}  // namespace

law::Coordinates coordinates_on(const Site& site, const Eigen::Matrix4d& corners) {
  Barycentric middle = Barycentric::Zero();
  middle.head(site.dimension + 1).setConstant(1.0 / (site.dimension + 1));
  const Eigen::Matrix4d inner = corners + site.margin * ((corners * middle).replicate<1, 4>() - corners);
  Eigen::Matrix<double, 3, 4> vertices;
  for (int i = 0; i < 4; ++i) vertices.col(i) = i <= site.dimension ? site.place(inner.col(i)) : vertices.col(0);
  Vector slack = Vector::Zero();
  const auto measure = [&](const Barycentric& point) {
    slack = slack.cwiseMax(kBulge * (site.place(inner * point) - vertices * point).cwiseAbs());
  };
  if (!site.is_straight) {
    measure(middle);
    for (int i = 0; i <= site.dimension; ++i) {
      for (int j = 0; j <= site.dimension; ++j) {
        if (i != j) measure((2 * Barycentric::Unit(i) + Barycentric::Unit(j)) / 3);
      }
    }
  }
  law::Coordinates result;
  for (int axis = 0; axis < 3; ++axis) {
    const auto values = vertices.row(axis);
    result[axis] = law::Enclosure::of({values[0], values[1], values[2], values[3]}, slack[axis]);
  }
  return result;
}

double Roughness::on(const Site& site, int bisections, const Eigen::Matrix4d& corners) const {
  const std::vector<law::Enclosure>& enclosures = bounds.on(coordinates_on(site, corners), seen);
  double roughness = 0;
  for (const int step : steps) roughness += enclosures[step].roughness;
  if (is_relative) roughness *= relative_to(enclosures[steps.front()].range, enclosures[steps.back()].range);
  if (bisections == 0 || roughness <= negligible) return roughness;
  // The longest edge is taken in the site's own coordinates, in which its rules are spread evenly.
  std::tuple<double, int, int> longest{};
  for (int i = 1; i <= site.dimension; ++i) {
    for (int j = 0; j < i; ++j) longest = std::max(longest, {(corners.col(i) - corners.col(j)).norm(), i, j});
  }
  const auto [length, i, j] = longest;
  double sum = 0;
  for (const int moved : {i, j}) {
    Eigen::Matrix4d half = corners;
    half.col(moved) = (corners.col(i) + corners.col(j)) / 2;
    sum += on(site, bisections - 1, half) / 2;
  }
  return std::min(sum, roughness);
}

double mean_disagreement(const law::Profile& profile, std::span<const int> steps, const Site& site, int degree,
                         bool is_relative) {
  Complex difference = 0;
  law::Interval squares{kInfinity, 0};
  for (const int sign : {-1, 1}) {
    const simplex::Rule& rule = simplex::quadrature(site.dimension, sign < 0 ? degree : degree + kFinerDegrees);
    for (int i = 0; i < count(rule.points); ++i) {
      const Vector place = site.place(rule.points[i]);
      const std::vector<double>& values = profile.at({place.x(), place.y(), place.z()});
      const Complex value(values[steps[0]], steps.size() > 1 ? values[steps[1]] : 0);
      difference += sign * rule.weights[i] * value;
      squares = hull(squares, {std::norm(value), std::norm(value)});
    }
  }
  // A value that is not finite is refused where the weak form is assembled, with its line and place.
  if (!is_finite(difference)) return 0;
  const double scale = is_relative ? relative_to({std::sqrt(squares.low), std::sqrt(squares.high)}, {}) : 1;
  // Less than this is the rounding of the sums.
  constexpr double kRoundings = 32;
  return scale * std::tgamma(site.dimension + 1) *
         std::max(std::abs(difference) - kRoundings * kRounding * std::sqrt(squares.high), 0.0);
}

int Variation::front_across(const Site& site) const {
  const auto& steps = bounds.profile.steps();
  if (is_stiffness || std::ranges::none_of(steps, &law::Profile::Step::has_break)) return kNone;
  const std::vector<law::Enclosure>& enclosures = bounds.on(coordinates_on(site));
  if (std::ranges::count_if(enclosures, &law::Enclosure::breaks) != 1) return kNone;
  const int index = static_cast<int>(std::ranges::find_if(enclosures, &law::Enclosure::breaks) - enclosures.begin());
  const law::Enclosure offset = offset_from_break(steps[index], enclosures);
  const double span = 2 * (offset.range.radius() - offset.slack);
  const auto near = std::count_if(offset.linear.begin(), offset.linear.begin() + site.dimension + 1,
                                  [&](double value) { return std::abs(value) < kCloseAlong * span; });
  const bool is_jump = steps[index].operation == law::Profile::Operation::kSign ||
                       (steps[index].has_stairs() && offset.range.most() < 1);
  const bool surely_crosses = std::min(-offset.range.low, offset.range.high) > 2 * offset.slack;
  const double bend = offset.slack / span;
  const bool is_simple = offset.share == 0 && bend < (surely_crosses ? kMostFrontBend : kMostGrazingBend);
  return is_jump && is_simple && bend > kFlatFront && near < site.dimension ? index : kNone;
}

QuadratureErrors Variation::errors_on(const Site& site, int degree, double negligible) const {
  if (const std::optional<Site> straight = straightened(site, bounds.profile))
    return errors_on(*straight, degree, negligible);
  const double scale = weight * site.measure;
  const int front = front_across(site);
  const Roughness roughness{bounds, bounds.profile.parts(), negligible / scale, is_stiffness, front};
  QuadratureErrors errors{scale * roughness.on(site, kSeenHalvings * site.dimension)};
  (front == kNone ? errors.sampled : errors.scattered) =
      scale * mean_disagreement(bounds.profile, bounds.profile.parts(), site, degree, is_stiffness);
  return errors;
}

double Variation::amplitude() const {
  const law::Interval re = bounds.range(bounds.profile.parts()[0]);
  const law::Interval im = bounds.range(bounds.profile.parts()[1]);
  return 2 * weight * (re.radius() + im.radius()) * (is_stiffness ? relative_to(re, im) : 1);
}

Variations::Variations(const Mesh& mesh, const domain::Domain& domain, double band) {
  const std::array<law::Interval, 3> box = box_around(mesh, domain);
  const double size = mesh.frame.size;
  const auto add = [&](const std::vector<Law>& laws, std::vector<int>& indices) {
    for (const Law& law : laws) {
      if (!law.formula.uses("xyz")) continue;
      const double weight = law.role == Law::Role::kPotential    ? square(size) / band
                            : law.role == Law::Role::kAdmittance ? size / band
                                                                 : 1;
      // A law that is a short sum of products of a function of place and one of frequency, as it must be, has its
      // features in the same places at any two wavenumbers.
      std::vector<double> wavenumbers{domain.wavenumbers.empty() ? std::sqrt(band) / size : domain.wavenumbers.back()};
      if (law.formula.uses("k") && !domain.wavenumbers.empty() && domain.wavenumbers[0] < wavenumbers[0])
        wavenumbers.push_back(domain.wavenumbers[0]);
      for (const double k : wavenumbers) {
        indices.push_back(count(all));
        all.push_back({{{law.formula, k}, box}, weight, law.role == Law::Role::kStiffness && law.row == law.column});
      }
    }
  };
  for (const std::vector<int>& regions : mesh.materials) {
    add(real_coefficients(domain, regions), of_material.emplace_back());
    add(laws_of(domain, regions), of_material.back());
  }
  for (const domain::Lining& lining : domain.linings) add(laws_of(lining), of_lining.emplace_back());
}

}  // namespace waveport::mesh
