#pragma once

#include "core/scattering/ends/channel.h"

namespace waveport::scattering {

/// A strip of the hyperbolic plane that runs up for ever. Its constant mode has the waves (y/y₀)^{½ ± ir}, with
/// λ = ¼ + r². Every other mode decays at every λ, as √y K_{ir}(my). Such a channel has no true threshold. It is given
/// the λ = (m · floor)² at which it would open in a straight end with the medium of that height.
class Cusp final : public Termination {
 public:
  /// In the file's units.
  struct Heights {
    double reference;  ///< y₀.
    double floor;      ///< The cut is no lower.
    double size;       ///< D, of the unit frame.
    bool has_constant;
  };

  explicit Cusp(const Heights& given) : heights(given) {}

  const Heights heights;

  void log_derivative(const Channel& channel, std::span<const Complex> k, std::span<Complex> z) const override;
  void factors(const Channel& channel, std::span<const Complex> k, const Factors& factors) const override;
  [[nodiscard]] Complex beyond(const Channel& channel, Complex k, double distance) const override;
  [[nodiscard]] double gain() const override { return 1 / std::sqrt(heights.reference); }

 private:
  [[nodiscard]] bool is_constant(const Channel& channel) const { return heights.has_constant && channel.mode == 1; }
  [[nodiscard]] double cut_height(const Channel& channel) const {
    return std::max(heights.reference + channel.cut * heights.size, heights.floor);
  }
  /// m, in the file's units.
  [[nodiscard]] double decay(const Channel& channel) const {
    return std::sqrt(channel.threshold) / (heights.floor * heights.size);
  }
};

}  // namespace waveport::scattering
