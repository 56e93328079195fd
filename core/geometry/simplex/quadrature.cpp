#include "core/geometry/simplex/quadrature.h"

#include <map>
#include <mutex>

#include "core/common/numbers.h"
#include "core/geometry/simplex/jacobi.h"

namespace waveport::simplex {
namespace {

/// Newton's method ends long before this, unless its last step flickers above rounding.
constexpr int kMostSteps = 100;

/// Nodes in (0, 1) and weights for ∫ f(s) (1 − s)^α ds, by Newton's method on P_n^(α,0) with deflation.
std::vector<std::pair<double, double>> gauss_jacobi(int n, int alpha) {
  std::vector<double> roots;
  std::vector<std::pair<double, double>> nodes;
  std::vector<Jet> values(n + 1);
  for (int i = 0; i < n; ++i) {
    double x = -std::cos(kPi * (2 * i + 1) / (2 * n));
    if (i > 0) x = (x + roots.back()) / 2;
    for (int iteration = 0; iteration < kMostSteps; ++iteration) {
      scaled_jacobi(alpha, 0, Jet(x, 1, 0, 0), Jet(1, 0, 0, 0), values);
      double repulsion = 0;
      for (const double root : roots) repulsion += 1 / (x - root);
      const double step = values[n][0] / (values[n][1] - values[n][0] * repulsion);
      x -= step;
      if (std::abs(step) < 2 * kRounding) break;
    }
    roots.push_back(x);
    nodes.emplace_back((1 + x) / 2, 1 / ((1 - x * x) * square(values[n][1])));
  }
  return nodes;
}

Rule collapsed_rule(int dimension, int nodes) {
  Rule rule{{Barycentric::Unit(0)}, {1}};
  for (int d = 1; d <= dimension; ++d) {
    Rule cone;
    for (const auto& [height, weight] : gauss_jacobi(nodes, d - 1)) {
      for (int i = 0; i < count(rule.points); ++i) {
        cone.points.emplace_back((1 - height) * rule.points[i] + height * Barycentric::Unit(d));
        cone.weights.push_back(weight * rule.weights[i]);
      }
    }
    rule = std::move(cone);
  }
  return rule;
}

}  // namespace

const Rule& quadrature(int dimension, int degree) {
  static std::mutex mutex;
  static std::map<std::pair<int, int>, Rule> rules;
  const std::lock_guard lock(mutex);
  const int nodes = degree / 2 + 1;
  Rule& rule = rules[{dimension, nodes}];
  if (rule.points.empty()) rule = collapsed_rule(dimension, nodes);
  return rule;
}

}  // namespace waveport::simplex
