#pragma once

#include "core/scattering/ends/bessel.h"
#include "core/scattering/ends/channel.h"
#include "core/scattering/ends/harmonics.h"

namespace waveport::scattering {

/// All that is outside a circle or a sphere, or the half of that before a flat wall. Its channels are the harmonics, in
/// the order of their list. They share one threshold and so one k, and their waves are H_n(κr) with κ = k · slowness.
/// S does not list them.
class FreeSpace final : public Termination {
 public:
  struct Sphere {
    Eigen::Vector3d center;
    Eigen::Matrix3d axes;  ///< As columns. The first is the polar axis, which stands on the wall of a half.
    double radius;
  };

  FreeSpace(Sphere given, const Harmonics::Choice& choice, double slowness = 1, double gain = 1)
      : sphere(std::move(given)),
        harmonics(choice),
        hankel{choice.dimension, choice.degree},
        slowness_(slowness),
        gain_(gain) {}

  const Sphere sphere;
  const Harmonics harmonics;
  const Hankel hankel;

  void log_derivatives(std::span<const Channel> channels, std::span<const Complex> k,
                       std::span<Complex> z) const override;
  void log_derivative(const Channel& channel, std::span<const Complex> k, std::span<Complex> z) const override {
    log_derivatives({&channel, 1}, k, z);
  }
  [[nodiscard]] Complex beyond(const Channel& channel, Complex k, double distance) const override;
  [[nodiscard]] double gain() const override { return gain_; }
  [[nodiscard]] bool is_space() const override { return true; }

  [[nodiscard]] double slowness() const { return slowness_; }
  [[nodiscard]] double stiffness() const { return square(gain_) / slowness_; }
  [[nodiscard]] int degree_of(const Channel& channel) const { return harmonics.list[channel.mode - 1].degree; }

  /// z has a pole wherever H_n has a zero. This is the logarithm of a function with just those zeros, and its slope
  /// along a path on which k has this value and slope. It varies least where |k| is up to `reach`.
  [[nodiscard]] std::pair<Complex, Complex> log_denominator(std::span<const Channel> channels, Complex k, Complex slope,
                                                            double reach) const;

  /// Every harmonic in a direction from the centre, with unit norm on the cut.
  [[nodiscard]] Eigen::VectorXd towards(const Eigen::Vector3d& direction) const;
  /// Whether a point is before its wall or on it, inside the sphere or not.
  [[nodiscard]] bool faces(const Eigen::Vector3d& point) const;
  /// By degree, the trace that a unit load would give if the sphere were empty.
  [[nodiscard]] Eigen::VectorXcd empty_response(Complex k) const;
  /// A function of a point, with its mirror image in the wall.
  [[nodiscard]] Complex with_image(const Eigen::Vector3d& point, const auto& function) const {
    if (harmonics.choice.parity == 0) return function(point);
    const Eigen::Vector3d normal = sphere.axes.col(0);
    const Eigen::Vector3d image = point - 2 * normal.dot(point - sphere.center) * normal;
    return function(point) + static_cast<double>(harmonics.choice.parity) * function(image);
  }

 private:
  double slowness_, gain_;
};

/// Null unless the channel is a harmonic.
[[nodiscard]] inline const FreeSpace* space_of(const Channel& channel) {
  return channel.termination->is_space() ? dynamic_cast<const FreeSpace*>(channel.termination.get()) : nullptr;
}

}  // namespace waveport::scattering
