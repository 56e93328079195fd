#pragma once

#include <Eigen/Core>
#include <memory>
#include <new>

namespace waveport::spectral {

inline constexpr int kBatch = 8;

/// Vectors side by side, by rows: one, or kBatch, which then cost little more than one. Each row of kBatch is one line
/// of the cache, which Eigen's own storage would not promise.
class Batch {
 public:
  using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  Batch() = default;
  /// Of zeros.
  Batch(Eigen::Index rows, Eigen::Index columns) : Batch(rows, columns, nullptr) { matrix().setZero(); }
  explicit Batch(const Eigen::Ref<const Matrix>& values) : Batch(values.rows(), values.cols(), nullptr) {
    matrix() = values;
  }

  [[nodiscard]] Eigen::Index rows() const { return rows_; }
  [[nodiscard]] Eigen::Index cols() const { return columns_; }
  [[nodiscard]] double* data() { return data_.get(); }
  [[nodiscard]] const double* data() const { return data_.get(); }
  [[nodiscard]] Eigen::Map<Matrix> matrix() { return {data(), rows_, columns_}; }
  [[nodiscard]] Eigen::Map<const Matrix> matrix() const { return {data(), rows_, columns_}; }

 private:
  static constexpr std::align_val_t kLine{sizeof(double) * kBatch};

  struct Release {
    void operator()(double* data) const { ::operator delete(data, kLine); }
  };

  Batch(Eigen::Index rows, Eigen::Index columns, std::nullptr_t /*uninitialised*/)
      : rows_(rows),
        columns_(columns),
        data_(static_cast<double*>(::operator new(sizeof(double) * rows * columns, kLine))) {}

  Eigen::Index rows_ = 0, columns_ = 0;
  std::unique_ptr<double, Release> data_;
};

}  // namespace waveport::spectral
