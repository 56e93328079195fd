#pragma once

#include <Eigen/Core>
#include <optional>
#include <vector>

namespace waveport::reduction {

/// K and M of some cells together, as lower triangles: first for what is inside, and then for the rim that they share
/// with other cells.
template <class Matrix>
struct Substructure {
  int inside;
  Matrix stiffness, mass;

  [[nodiscard]] int rim() const { return static_cast<int>(mass.rows()) - inside; }
};

/// Room for a matrix of any shape. Clusters are many and small, and two threads that allocate each wait for the other.
class Room {
 public:
  /// Its entries are not set.
  Eigen::Map<Eigen::MatrixXd> shaped(Eigen::Index rows, Eigen::Index columns) {
    if (std::ssize(entries_) < rows * columns) entries_.resize(2 * rows * columns);
    return {entries_.data(), rows, columns};
  }

 private:
  std::vector<double> entries_;
};

/// Replaces the inside of a cluster by few fields, so that for |λ| ≤ `reach` it errs by at most about `error` times its
/// uᵀ(K + reach · M)u.
class SubstructureReducer {
 public:
  using Whole = Substructure<Eigen::Map<Eigen::MatrixXd>>;

  SubstructureReducer(double reach, double error) : reach_(reach), error_(error) {}

  /// Overwrites `whole`. Nothing if the waves are too short for it.
  [[nodiscard]] std::optional<Substructure<Eigen::MatrixXd>> reduced(Whole& whole);

 private:
  bool decouple(Whole& whole);
  bool choose_fields(const Whole& whole, Eigen::Map<Eigen::MatrixXd>& basis);
  bool add_fields(Eigen::Map<Eigen::MatrixXd>& basis, Eigen::Map<Eigen::MatrixXd> wanted);

  double reach_, error_;
  int fields_ = 0;  ///< The columns of the basis so far.
  Room basis_, term_, work_;
};

}  // namespace waveport::reduction
