#pragma once

#include "core/common/formula/formula.h"
#include "core/scattering/ends/channel.h"

namespace waveport::scattering {

/// An impedance ζ that closes a straight end at its reference plane, so that z = ik/ζ there for its first mode. The
/// other modes pass on. Its channels only take power away, and have one sheet, on which their waves go out.
class EndLoad final : public Termination {
 public:
  /// The open end of a round pipe.
  struct Mouth {
    bool is_flanged;
    double radius;  ///< Times the slowness of the medium, in the unit frame.
    bool is_fine;
  };

  /// The formula is in the k of the file's units, and `size` is that of the unit frame.
  EndLoad(law::Formula impedance, double size) : impedance_(std::move(impedance)), size_(size) {}
  explicit EndLoad(const Mouth& mouth) : mouth_(mouth) {}

  /// ζ for a channel, from its wavenumber.
  [[nodiscard]] Complex impedance(const Channel& channel, Complex k) const;
  [[nodiscard]] law::Series impedance(const Channel& channel, const law::Series& k) const;

  void log_derivative(const Channel& channel, std::span<const Complex> k, std::span<Complex> z) const override;
  [[nodiscard]] Complex beyond(const Channel& /*channel*/, Complex /*k*/, double /*distance*/) const override {
    return 0;
  }
  [[nodiscard]] bool is_load() const override { return true; }

 private:
  law::Formula impedance_;
  double size_ = 1;
  std::optional<Mouth> mouth_;
};

}  // namespace waveport::scattering
