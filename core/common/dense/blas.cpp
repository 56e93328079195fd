#include "core/common/dense/blas.h"

#include <cblas.h>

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

}  // namespace waveport::dense
