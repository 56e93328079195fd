#pragma once

#include <Eigen/Core>
#include <vector>

namespace waveport::simplex {

/// Coordinates in a simplex of up to four vertices. They sum to 1; those past its last vertex are 0.
using Barycentric = Eigen::Vector4d;

struct Rule {
  std::vector<Barycentric> points;
  std::vector<double> weights;  ///< They sum to the reference simplex's volume, 1/d!.
};

/// A collapsed product of Gauss–Jacobi rules, exact for polynomials up to `degree`, in 0 to 3 dimensions.
/// The reference stays valid, and threads may share it.
[[nodiscard]] const Rule& quadrature(int dimension, int degree);

}  // namespace waveport::simplex
