#include "core/common/dense/lapack.h"

#include <fmt/core.h>
#include <lapacke.h>

#include "core/common/errors.h"
#include "core/common/invariant.h"

namespace waveport::dense {

Eigenpairs symmetric_eigenpairs(Eigen::MatrixXd matrix) {
  const int size = static_cast<int>(matrix.rows());
  Eigen::VectorXd values(size);
  const int status =
      size == 0 ? 0 : LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', size, matrix.data(), size, values.data());
  if (status != 0) throw SolveFailed(fmt::format("a dense eigenproblem failed with LAPACK's status {}", status));
  return {std::move(values), std::move(matrix)};
}

std::optional<Eigen::MatrixXd> cholesky(Eigen::MatrixXd matrix) {
  const int size = static_cast<int>(matrix.rows());
  const int status = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', size, matrix.data(), size);
  require(status >= 0, "LAPACK accepts the arguments of a Cholesky factorisation");
  if (status > 0) return std::nullopt;
  matrix.triangularView<Eigen::StrictlyUpper>().setZero();
  return matrix;
}

Eigen::MatrixXd left_singular_vectors(Eigen::MatrixXd matrix) {
  const int rows = static_cast<int>(matrix.rows());
  const int columns = static_cast<int>(matrix.cols());
  const int rank = std::min(rows, columns);
  Eigen::MatrixXd left(rows, rank);
  Eigen::MatrixXd right(rank, columns);
  Eigen::VectorXd values(rank);
  const int status = rank == 0 ? 0
                               : LAPACKE_dgesdd(LAPACK_COL_MAJOR, 'S', rows, columns, matrix.data(), rows,
                                                values.data(), left.data(), rows, right.data(), rank);
  if (status != 0)
    throw SolveFailed(fmt::format("a singular value decomposition failed with LAPACK's status {}", status));
  return left;
}

}  // namespace waveport::dense
