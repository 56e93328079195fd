#pragma once

#include <memory>
#include <span>

#include "core/common/numbers.h"

namespace waveport::scattering {

struct Channel;

/// What lies beyond a cut. A channel there has an outgoing wave O and an incoming wave I, which are functions of its
/// k = √(λ − μ). The branch point is at μ, and the other sheet has −k, where O and I change places. The waves are
/// scaled so that each carries the flux k.
///
/// The interior feels only z = O′/O, the outgoing log-derivative on the cut times the stiffness there.
class Termination {
 public:
  /// With w = (I − Nz)⁻¹, S[l][j] = outgoing_l · (direct_j δ_lj − 2 w[l][j]) · incoming_j. Each is a Taylor series.
  struct Factors {
    std::span<Complex> outgoing;  ///< 1/O on the cut.
    std::span<Complex> incoming;  ///< I (z − z_I) / 2z, where z_I = I′/I.
    std::span<Complex> direct;    ///< 2 z_I / (z_I − z).
  };

  virtual ~Termination() = default;

  /// The Taylor series of z along a path, from that of k.
  virtual void log_derivative(const Channel& channel, std::span<const Complex> k, std::span<Complex> z) const = 0;
  /// The same for several of its channels, whose series follow each other.
  virtual void log_derivatives(std::span<const Channel> channels, std::span<const Complex> k,
                               std::span<Complex> z) const;
  /// Throws InvalidInput for a channel that has no entry in S.
  virtual void factors(const Channel& channel, std::span<const Complex> k, const Factors& factors) const;

  /// O at this distance beyond the cut, over its value on the cut.
  [[nodiscard]] virtual Complex beyond(const Channel& channel, Complex k, double distance) const = 0;
  /// Re dz/dλ. For a channel that is closed, it is the square of the norm of that function.
  [[nodiscard]] virtual double norm_beyond(const Channel& channel, Complex k) const;

  /// The factor by which the waves were scaled: a field of unit value has this amplitude.
  [[nodiscard]] virtual double gain() const { return 1; }
  /// Whether z is just ik, as the states on thresholds need.
  [[nodiscard]] virtual bool is_straight() const { return false; }
  [[nodiscard]] virtual bool is_space() const { return false; }
  [[nodiscard]] virtual bool is_load() const { return false; }
};

/// A straight guide that runs for ever. Filled with a medium, its waves are e^{±ik·slowness·x} with slowness = √(b/a),
/// and its gain is (ab)^¼.
class StraightEnd final : public Termination {
 public:
  explicit StraightEnd(double slowness = 1, double gain = 1) : slowness_(slowness), gain_(gain) {}
  [[nodiscard]] static const std::shared_ptr<const StraightEnd>& empty();

  void log_derivative(const Channel& channel, std::span<const Complex> k, std::span<Complex> z) const override;
  void factors(const Channel& channel, std::span<const Complex> k, const Factors& factors) const override;
  [[nodiscard]] Complex beyond(const Channel& channel, Complex k, double distance) const override;
  [[nodiscard]] double norm_beyond(const Channel& /*channel*/, Complex k) const override { return 1 / (2 * k.imag()); }
  [[nodiscard]] double gain() const override { return gain_; }
  [[nodiscard]] bool is_straight() const override { return true; }
  [[nodiscard]] double slowness() const { return slowness_; }

 private:
  double slowness_, gain_;
};

}  // namespace waveport::scattering
