#pragma once

#include <optional>
#include <vector>

#include "core/common/numbers.h"
#include "waveport/v1/scattering.pb.h"

namespace waveport::server {

/// The points of a request, checked. A range is never spelt out, so its length costs no memory.
class PointList {
 public:
  /// `points` must outlive it.
  PointList(const v1::Points& points, std::optional<double> wave_speed);

  [[nodiscard]] std::int64_t size() const { return given_ + std::ssize(inserted_); }
  /// As given: λ, k or the frequency.
  [[nodiscard]] Complex value(std::int64_t index) const;
  [[nodiscard]] Complex to_lambda(Complex value) const;
  [[nodiscard]] double from_lambda(double lambda) const;

  [[nodiscard]] v1::Variable variable() const { return points_.variable(); }
  [[nodiscard]] bool is_real() const { return real_; }
  [[nodiscard]] double magnitude() const { return magnitude_; }  ///< The largest |λ|.
  [[nodiscard]] double lowest() const { return lowest_; }        ///< Re λ.
  [[nodiscard]] double highest() const { return highest_; }

  /// Puts more real λ into a range, each in its place. Those outside it are ignored.
  void insert(std::vector<double> lambdas);

 private:
  [[nodiscard]] Complex given(std::int64_t index) const;
  void include(Complex value);

  const v1::Points& points_;
  double wavenumber_ = 1;  ///< k for each unit of the variable.
  std::int64_t given_ = 0;
  std::vector<std::pair<std::int64_t, double>> inserted_;  ///< Each with its index in the whole list.
  bool real_ = true;
  double magnitude_ = 0, lowest_ = kInfinity, highest_ = -kInfinity;
};

}  // namespace waveport::server
