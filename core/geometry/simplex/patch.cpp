#include "core/geometry/simplex/patch.h"

#include <Eigen/LU>
#include <Eigen/QR>
#include <algorithm>
#include <bit>
#include <map>
#include <mutex>

#include "core/common/numbers.h"

namespace waveport::simplex {
namespace {

/// An entity that is nearer than this to its target is straight, and its cell keeps the shared matrices.
constexpr double kStraight = 1e-14;
/// Tangles are sought at the points of rules of these degrees. More points see smaller tangles, and slow meshing.
constexpr int kPlaneSampleDegree = 16, kSolidSampleDegree = 10;

/// The least-squares fit of an entity's own functions at Gauss points.
struct Fit {
  const Rule* rule = nullptr;
  Eigen::MatrixXd values;   ///< Functions × points.
  Eigen::MatrixXd inverse;  ///< Points × functions.
};

const Fit& fit_for(int k, int order) {
  static std::mutex mutex;
  static std::map<std::pair<int, int>, Fit> fits;
  const std::lock_guard lock(mutex);
  Fit& fit = fits[{k, order}];
  if (fit.rule != nullptr) return fit;
  fit.rule = &quadrature(k, 2 * order + 2);
  const int points = count(fit.rule->points);
  fit.values = tabulate(k, order, fit.rule->points).values.rightCols(function_count(k, order)).transpose();
  // Gauss weights are symmetric about an edge's middle, so both of its cells get the same fit.
  const Eigen::MatrixXd roots =
      Eigen::Map<const Eigen::VectorXd>(fit.rule->weights.data(), points).cwiseSqrt().asDiagonal();
  const Eigen::MatrixXd weighted = roots.lazyProduct(fit.values.transpose());
  const Eigen::MatrixXd solution = weighted.householderQr().solve(roots);
  fit.inverse = solution.transpose();
  return fit;
}

/// Adds what `entity_functions` would give for an edge, which is l_a l_b tⁿ P_n^(1,1)(x/t) with x = l_b − l_a and
/// t = l_a + l_b. Most bends are of edges, and in two variables this is several times as fast.
void add_edge_bend(Entity edge, const Eigen::Matrix3Xd& coefficients, const Barycentric& point, int dimension,
                   Patch::Placement& sum) {
  const int a = std::countr_zero(edge);
  const int b = static_cast<int>(std::bit_width(edge)) - 1;
  const double x = point[b] - point[a];
  const double t = point[b] + point[a];
  Vector last = Vector::Zero();  // A polynomial, and its derivatives by x and t.
  Vector now = Vector::UnitX();
  Eigen::Matrix3d series = coefficients.col(0) * now.transpose();
  for (int n = 1; n < coefficients.cols(); ++n) {
    const double rise = (2.0 * n + 1) * (n + 1) / (n * (n + 2));
    const double fall = (n + 1.0) / (n + 2);
    const Vector next(rise * x * now[0] - fall * t * t * last[0], rise * (x * now[1] + now[0]) - fall * t * t * last[1],
                      rise * x * now[2] - fall * t * (t * last[2] + 2 * last[0]));
    last = std::exchange(now, next);
    series.noalias() += coefficients.col(n) * now.transpose();
  }
  const double bubble = point[a] * point[b];
  sum.position += bubble * series.col(0);
  sum.jacobian.col(b - 1) += point[a] * series.col(0) + bubble * (series.col(2) + series.col(1));
  const Vector by_first = point[b] * series.col(0) + bubble * (series.col(2) - series.col(1));
  if (a > 0) {
    sum.jacobian.col(a - 1) += by_first;
  } else {
    sum.jacobian.leftCols(dimension).colwise() -= by_first;
  }
}

}  // namespace

Patch::Patch(const std::vector<Vector>& corners)
    : dimension_(count(corners) - 1), origin_(corners[0]), edges_(Eigen::Matrix3d::Identity()) {
  for (int i = 0; i < dimension_; ++i) edges_.col(i) = corners[i + 1] - origin_;
}

double Patch::bend(Entity entity, int order, const Target& target) {
  if (function_count(entity_dimension(entity), order) == 0) return 0;
  const Fit& fit = fit_for(entity_dimension(entity), order);
  Eigen::Matrix3Xd offsets(3, count(fit.rule->points));
  for (int i = 0; i < offsets.cols(); ++i) {
    const Barycentric point = on_entity(entity, fit.rule->points[i]);
    const Vector now = at(point).position;
    offsets.col(i) = target(point, now) - now;
  }
  if (offsets.cwiseAbs().maxCoeff() < kStraight) return 0;
  bends_.push_back({entity, order, offsets.lazyProduct(fit.inverse)});
  return (offsets - bends_.back().coefficients.lazyProduct(fit.values)).cwiseAbs().maxCoeff();
}

Patch::Placement Patch::at(const Barycentric& point) const {
  Placement result{origin_ + edges_ * point.tail<3>(), edges_};
  thread_local std::vector<Jet> functions;
  for (const Bend& bend : bends_) {
    if (entity_dimension(bend.entity) == 1) {
      add_edge_bend(bend.entity, bend.coefficients, point, dimension_, result);
      continue;
    }
    entity_functions(bend.entity, bend.order, point, functions);
    Eigen::Matrix<double, 4, 3> sum = Eigen::Matrix<double, 4, 3>::Zero();
    for (int i = 0; i < count(functions); ++i) sum += functions[i] * bend.coefficients.col(i).transpose();
    result.position += sum.row(0).transpose();
    for (int axis = 0; axis < dimension_; ++axis) result.jacobian.col(axis) += sum.row(axis + 1).transpose();
  }
  return result;
}

int Patch::order() const { return is_affine() ? 1 : std::ranges::max(bends_, {}, &Bend::order).order; }

double Patch::least_stretch() const { return least_stretch(edges_.determinant()); }

double Patch::least_stretch(double determinant) const {
  if (is_affine()) return 1;
  double least = kInfinity;
  for (const Barycentric& point :
       quadrature(dimension_, dimension_ == 2 ? kPlaneSampleDegree : kSolidSampleDegree).points) {
    least = std::min(least, at(point).jacobian.determinant() / determinant);
  }
  return least;
}

}  // namespace waveport::simplex
