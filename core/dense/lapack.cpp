#include "core/dense/lapack.h"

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

}  // namespace waveport::dense
