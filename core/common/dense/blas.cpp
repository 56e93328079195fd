#include "core/common/dense/blas.h"

#include <cblas.h>
#include <fmt/format.h>
#include <lapacke.h>

#include "core/common/errors.h"

namespace waveport::dense {
namespace {

void multiply(CBLAS_TRANSPOSE first, double factor, const MatrixView& a, const MatrixView& b,
              Eigen::Ref<Eigen::MatrixXd>& result) {
  if (result.size() == 0 || b.rows() == 0) return;
  const auto size = [](Eigen::Index n) { return static_cast<int>(n); };
  if (b.cols() == 1) {
    cblas_dgemv(CblasColMajor, first, size(a.rows()), size(a.cols()), factor, a.data(), size(a.outerStride()), b.data(),
                1, 1, result.data(), 1);
    return;
  }
  cblas_dgemm(CblasColMajor, first, CblasNoTrans, size(result.rows()), size(result.cols()), size(b.rows()), factor,
              a.data(), size(a.outerStride()), b.data(), size(b.outerStride()), 1, result.data(),
              size(result.outerStride()));
}

}  // namespace

Eigen::MatrixXd inner_products(const MatrixView& a, const MatrixView& b) {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(a.cols(), b.cols());
  Eigen::Ref<Eigen::MatrixXd> view(result);
  multiply(CblasTrans, 1, a, b, view);
  return result;
}

void add_product(Eigen::Ref<Eigen::MatrixXd> result, double factor, const MatrixView& a, const MatrixView& b) {
  multiply(CblasNoTrans, factor, a, b, result);
}

Eigen::MatrixXd product(const MatrixView& a, const MatrixView& b) {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(a.rows(), b.cols());
  add_product(result, 1, a, b);
  return result;
}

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
