#pragma once

#include <Eigen/Core>
#include <vector>

namespace waveport::reduction {

/// Solutions by their coordinates in a basis that grows. Each is a pair of columns, its real and its imaginary part,
/// scaled so that an error of norm 1 is allowed.
class Snapshots {
 public:
  /// Returns whether any of them was further than that from the span of those before.
  bool add(const Eigen::MatrixXd& solutions);
  /// The fewest orthonormal columns of so many rows that hold them all that well: a proper orthogonal decomposition.
  [[nodiscard]] Eigen::MatrixXd principal_axes(int rows) const;
  /// Follows the basis when it is restricted to the columns of q.
  void restrict_to(const Eigen::MatrixXd& q);

 private:
  Eigen::MatrixXd columns_;
  Eigen::MatrixXd span_;  ///< Orthonormal.
};

}  // namespace waveport::reduction
