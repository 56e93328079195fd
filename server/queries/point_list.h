#pragma once

#include <optional>
#include <vector>

#include "core/common/numbers.h"
#include "core/scattering/window.h"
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
  [[nodiscard]] bool is_logarithmic() const { return points_.range().logarithmic(); }
  /// Whether it is a real range that is to have points added across its resonances.
  [[nodiscard]] bool wants_resolving() const {
    return points_.resolve_resonances() && points_.has_range() && real_ && lowest_ < highest_;
  }
  [[nodiscard]] double magnitude() const { return magnitude_; }  ///< The largest |λ|.
  [[nodiscard]] double lowest() const { return lowest_; }        ///< Re λ.
  [[nodiscard]] double highest() const { return highest_; }

  [[nodiscard]] scattering::Window window() const { return {{lowest_, highest_}, height_}; }
  [[nodiscard]] Complex lambda(std::int64_t index) const { return to_lambda(value(index)); }

  [[nodiscard]] std::vector<Complex> lambdas() const;
  /// Clears the message of a point, and gives it its place.
  template <typename Point>
  void start(double value, Point& out) const {
    out.Clear();
    out.mutable_lam()->set_re(to_lambda(value).real());
    if (variable() == v1::VARIABLE_K) out.set_k(value);
    if (variable() == v1::VARIABLE_FREQUENCY) out.set_frequency(value);
  }
  /// The distinct values of Re λ, rising; none if there are more than `most` points.
  [[nodiscard]] std::vector<double> real_parts(std::int64_t most) const;
  /// The first index after `first` whose Re λ is outside `range`, or else `last`.
  [[nodiscard]] std::int64_t end_of_run(std::int64_t first, std::int64_t last, const scattering::Interval& range) const;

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
  double magnitude_ = 0, height_ = 0, lowest_ = kInfinity, highest_ = -kInfinity;
};

}  // namespace waveport::server
