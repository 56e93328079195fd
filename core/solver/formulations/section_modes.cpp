#include "core/solver/formulations/section_modes.h"

#include <Eigen/LU>
#include <map>

#include "core/common/dense/blas.h"
#include "core/common/limits.h"
#include "core/common/machine.h"
#include "core/discretisation/fem/assembly.h"
#include "core/discretisation/grading/grading.h"
#include "core/geometry/mesh/locate.h"
#include "core/geometry/mesher.h"
#include "core/reduction/pade/pade.h"

namespace waveport::solver {
namespace {

/// This order, on cells of this phase, gives the modes to these digits.
constexpr int kOrder = 8;
constexpr double kPhase = 5, kDigits = 10;
/// Of the monomials that fix the modes' signs and bases.
constexpr int kMostDegree = 16;
/// By Weyl's law, that of the unit square.
constexpr double kSectionSpacing = 4 * kPi;
/// A monomial gives the next mode if it has this share in it. It is documented, and so must not change.
constexpr double kLeastPart = 1e-3;
/// A threshold below this is that of the constant.
constexpr double kZeroThreshold = 1e-9;

struct SolvedSection {
  mesh::Mesh mesh;
  fem::Space space;
  Eigen::MatrixXd modes;
  std::optional<mesh::Locator> locator;
};

/// The eigenvalues up to `band`, and their vectors.
Eigen::VectorXd solve_section(fem::Operator& op, double band, Eigen::MatrixXd& vectors) {
  // No wall binds a wave this far below the band, and eigenvalues to this accuracy have vectors to its root.
  constexpr double kDepth = 1e3;
  constexpr double kAccuracy = 1e-18;
  constexpr double kCenter = 0.4537;
  find_scales(op, band);
  const reduction::PadeApproximant sum = reduction::reduce(op, reduction::plan_elimination(op),
                                                           {.center = kCenter * band,
                                                            .low = -kDepth * band,
                                                            .high = band,
                                                            .rim = {{band, band}},
                                                            .spacing = std::min(band / 2, kSectionSpacing),
                                                            .tolerance = kAccuracy,
                                                            .threads = own_cores(),
                                                            .keep_fields = true});
  std::vector<int> kept;
  for (int m = 0; m < sum.poles.size(); ++m) {
    if (sum.poles[m] >= -kDepth * band && sum.poles[m] <= band) kept.push_back(m);
  }
  const Eigen::MatrixXd all = Eigen::MatrixXd::Identity(sum.poles.size(), sum.poles.size());
  vectors = sum.fields(Eigen::MatrixXd(0, count(kept)), all(Eigen::indexing::all, kept));
  return sum.poles(kept);
}

/// ∫ ν m / ‖m‖: a row for each mode, and a column for each monomial m.
Eigen::MatrixXd moments(const SolvedSection& section) {
  constexpr int kMonomials = (kMostDegree + 1) * (kMostDegree + 2) / 2;
  const simplex::Rule& rule = simplex::quadrature(2, 2 * kOrder + 4);
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(section.modes.cols(), kMonomials);
  Eigen::RowVectorXd norms = Eigen::RowVectorXd::Zero(kMonomials);
  Eigen::MatrixXd monomials(count(rule.points), kMonomials);
  Eigen::ArrayXXd places(count(rule.points), 3);  // p, q and the root of the weight.
  std::map<int, Eigen::MatrixXd> functions;       // By order.
  for (int index = 0; index < count(section.mesh.cells); ++index) {
    const mesh::Cell& cell = section.mesh.cells[index];
    for (int i = 0; i < count(rule.points); ++i) {
      const auto [position, jacobian] = section.mesh.place(cell, rule.points[i]);
      places.row(i) << position.x(), position.y(), std::sqrt(rule.weights[i] * std::abs(jacobian.determinant()));
    }
    monomials.col(0) = places.col(2);
    for (int degree = 1, next = 1; degree <= kMostDegree; next += ++degree) {
      monomials.middleCols(next, degree) =
          monomials.middleCols(next - degree, degree).array().colwise() * places.col(0);
      monomials.col(next + degree) = monomials.col(next - 1).array() * places.col(1);
    }
    norms += monomials.colwise().squaredNorm();
    if (!functions.contains(cell.order))
      functions[cell.order] = fem::functions_at(section.mesh, cell, rule.points).values;
    const Eigen::MatrixXd own =
        dense::inner_products(places.col(2).matrix().asDiagonal() * functions[cell.order], monomials);
    sums += dense::inner_products(fem::coefficients_in(section.space, index, section.modes), own);
  }
  return sums * norms.cwiseSqrt().cwiseInverse().asDiagonal();
}

/// The rotation of one threshold's modes to their documented basis. Coordinate vectors complete it if the monomials
/// run out, which happens only for modes far too high to be open.
Eigen::MatrixXd canonical_rotation(const Eigen::MatrixXd& moments) {
  const Eigen::Index size = moments.rows();
  Eigen::MatrixXd rotation = Eigen::MatrixXd::Zero(size, size);
  for (Eigen::Index chosen = 0, next = 0; chosen < size; ++next) {
    Eigen::VectorXd part =
        next < moments.cols() ? Eigen::VectorXd(moments.col(next)) : Eigen::VectorXd::Unit(size, next - moments.cols());
    for (Eigen::Index i = 0; i < chosen; ++i) part -= rotation.col(i).dot(part) * rotation.col(i);
    if (part.norm() > kLeastPart) rotation.col(chosen++) = part.normalized();
  }
  return rotation;
}

}  // namespace

fem::Modes computed_section_modes(const domain::Domain& section, double size, double bound) {
  const double scale = section.size / size;  // Of the section's own unit frame, in the guide's.
  const mesh::Options options{
      .order = kOrder, .digits = kDigits, .band = bound * square(scale), .phase = kPhase, .base_order = kOrder};
  const auto solved = std::make_shared<SolvedSection>();
  solved->mesh = mesh::build_mesh(section, {}, options);
  grade(solved->mesh, section, options);
  sort_vertices(solved->mesh);
  solved->space = fem::build_space(solved->mesh);
  solved->locator.emplace(solved->mesh);
  fem::Operator op = fem::WeakForm(solved->mesh, section, {}, *options.cells, own_cores()).on(solved->space, {}, 0);
  const Eigen::VectorXd thresholds = solve_section(op, options.band, solved->modes);
  fem::Modes modes;
  const Eigen::MatrixXd all_moments = moments(*solved);
  for (int first = 0, last = 0; first < count(thresholds); first = last) {
    while (last < count(thresholds) && fem::share_an_index(thresholds[first], thresholds[last])) ++last;
    auto group = solved->modes.middleCols(first, last - first);
    group = dense::product(group, canonical_rotation(all_moments.middleRows(first, last - first)));
    const double mean = thresholds.segment(first, last - first).mean();
    modes.thresholds.resize(last, std::abs(mean) < kZeroThreshold ? 0 : mean / square(scale));
  }
  modes.at = [solved, size, scale](double p, double q) -> Eigen::VectorXd {
    const auto location = solved->locator->find(solved->mesh.frame.inward(domain::Point{p * size, q * size, 0}));
    return fem::values_at(solved->mesh, solved->space, location.cell, {&location.point, 1}, solved->modes).transpose() /
           scale;
  };
  return modes;
}

}  // namespace waveport::solver
