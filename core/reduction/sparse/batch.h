#pragma once

#include <Eigen/Core>
#include <memory>
#include <new>

#include "core/common/cloned.h"

namespace waveport::reduction {

inline constexpr int kBatch = 8;

/// One vector, or kBatch vectors side by side, stored by rows. A solve with kBatch vectors costs little more than with
/// one, since each row is exactly one line of the cache. Eigen's own storage would not promise that alignment.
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
  [[nodiscard]] double* data() { return data_; }
  [[nodiscard]] const double* data() const { return data_; }
  [[nodiscard]] Eigen::Map<Matrix> matrix() { return {data(), rows_, columns_}; }
  [[nodiscard]] Eigen::Map<const Matrix> matrix() const { return {data(), rows_, columns_}; }

 private:
  static constexpr std::size_t kLine = sizeof(double) * kBatch;

  struct Release {
    void operator()(void* block) const { ::operator delete(block); }
  };

  /// It is aligned here, because the C library cannot fit an aligned block into the room that an equal one has left.
  Batch(Eigen::Index rows, Eigen::Index columns, std::nullptr_t /*uninitialised*/) : rows_(rows), columns_(columns) {
    const std::size_t bytes = sizeof(double) * rows * columns;
    std::size_t room = bytes + kLine;
    void* start = ::operator new(room);
    block_.reset(start);
    data_ = static_cast<double*>(std::align(kLine, bytes, start, room));
  }

  Eigen::Index rows_ = 0, columns_ = 0;
  std::unique_ptr<void, Release> block_;
  double* data_ = nullptr;
};

/// Whether a row of a batch fits in one register.
[[nodiscard]] inline bool has_wide_registers() { return WAVEPORT_HAS_AVX512; }

/// A row of a batch as `kParts` registers: one with AVX-512, and two with AVX2.
template <int kParts>
struct Registers {
  // NOLINTNEXTLINE(modernize-use-using): an alias would drop the attributes, which depend on the argument.
  typedef double Part __attribute__((vector_size(kBatch / kParts * sizeof(double)), aligned(8), may_alias));
  /// Rows of a result that are summed at once. Eight sums hide the latency of two multipliers.
  static constexpr int kRun = kBatch / kParts;
};

}  // namespace waveport::reduction
