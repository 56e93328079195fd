#include "core/studies/unit_box.h"

#include <Eigen/Cholesky>
#include <numbers>

namespace waveport::study {

using Eigen::MatrixXd;
using Eigen::VectorXd;

Parameters Bounds::parameters(const VectorXd& x) const {
  Parameters result(x.size());
  for (int i = 0; i < x.size(); ++i) result[i] = std::lerp(low[i], high[i], x[i]);
  return result;
}

VectorXd Bounds::beginning(int attempt) const {
  VectorXd x(count(start));
  for (int i = 0; i < x.size(); ++i) {
    x[i] = attempt == 0 ? std::clamp((start[i] - low[i]) / (high[i] - low[i]), 0.0, 1.0)
                        : std::fmod(0.5 + (attempt - 1) * std::pow(std::numbers::phi, -1.0 / (i + 1)), 1.0);
  }
  return x;
}

VectorXd bounded_step(MatrixXd slopes, const VectorXd& residual, const VectorXd& x, double damping) {
  VectorXd step;
  for (int pass = 0; pass <= x.size(); ++pass) {
    MatrixXd normal = slopes.transpose().lazyProduct(slopes);
    normal.diagonal().array() += damping * normal.trace() + std::numeric_limits<double>::min();
    const VectorXd gradient = slopes.transpose().lazyProduct(residual);
    step = normal.ldlt().solve(-gradient);
    int blocked = 0;
    while (blocked < x.size() && !(step[blocked] < 0 && x[blocked] <= 0) && !(step[blocked] > 0 && x[blocked] >= 1))
      ++blocked;
    if (blocked == x.size()) break;
    slopes.col(blocked).setZero();
  }
  return step;
}

}  // namespace waveport::study
