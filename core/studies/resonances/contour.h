#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>

#include "core/common/numbers.h"

namespace waveport::resonance {

/// An analytic function at a point. Determinants overflow, so it is given by its logarithm, on any branch.
struct LogValue {
  Complex log;
  Complex slope;  ///< f′/f.
};

using Analytic = std::function<LogValue(Complex)>;

/// A closed rectangle.
struct Box {
  Complex low, high;

  [[nodiscard]] double width() const { return high.real() - low.real(); }
  [[nodiscard]] double height() const { return high.imag() - low.imag(); }
  [[nodiscard]] double size() const { return std::max(width(), height()); }
  [[nodiscard]] Complex center() const { return (low + high) / 2.0; }
  /// The largest |z| in it.
  [[nodiscard]] double modulus() const {
    return std::hypot(std::max(-low.real(), high.real()), std::max(-low.imag(), high.imag()));
  }
  /// Its image when the lower half-plane is reflected onto the upper.
  [[nodiscard]] Box folded() const {
    return {{low.real(), std::max({0.0, low.imag(), -high.imag()})}, {high.real(), std::max(-low.imag(), high.imag())}};
  }
  [[nodiscard]] Box grown(double by) const { return {low - Complex(by, by), high + Complex(by, by)}; }
  [[nodiscard]] bool is_empty() const { return width() < 0 || height() < 0; }
  [[nodiscard]] bool contains(Complex z) const {
    return z.real() >= low.real() && z.real() <= high.real() && z.imag() >= low.imag() && z.imag() <= high.imag();
  }
  [[nodiscard]] Box within(const Box& other) const {
    return {{std::max(low.real(), other.low.real()), std::max(low.imag(), other.low.imag())},
            {std::min(high.real(), other.high.real()), std::min(high.imag(), other.high.imag())}};
  }
};

struct Winding {
  int zeros = 0;
  Complex sum;  ///< Of the zeros, roughly.
};

/// The argument principle on rectangles, as in section 7.2 of the paper. It remembers its samples, which the halves of
/// a rectangle share.
///
/// A step along the contour is taken only if f′/f barely changes over it and its integral matches the change in
/// log f, modulus and phase. A zero beside the step changes f′/f by at least 4 over its length, so none slips by.
class Contours {
 public:
  explicit Contours(const Analytic& f) : f_(f) {}

  /// Nothing if a zero lies on the contour, or if f there is only noise.
  [[nodiscard]] std::optional<Winding> winding(const Box& box);

 private:
  struct Integrals {
    Complex change, moment, center;
    double least_step;
    int steps_left;
  };

  const LogValue& at(Complex z);
  bool follow(Complex from, Complex to, Integrals& integrals);

  const Analytic& f_;
  std::map<std::pair<double, double>, LogValue> samples_;
};

}  // namespace waveport::resonance
