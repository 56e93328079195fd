#pragma once

#include "core/scattering/sweep.h"

namespace waveport::scattering {

/// Other matrices that say what S does. A channel with the flux amplitudes a in and b out has the voltage a + b and the
/// inward current a − b, so each is normalised to its own characteristic impedance.
enum class Form {
  kImpedance,   ///< Z = (I + S)(I − S)⁻¹.
  kAdmittance,  ///< Its inverse.
  kFourPole,    ///< Of two channels: it takes the second one's voltage and outward current to the first one's pair.
};

/// The same block with that matrix after S at each point. Where it cannot be told from an infinite one, the point has a
/// note in its place, so the result may be several blocks.
[[nodiscard]] std::vector<Block> with_form(const Block& block, Form form);

}  // namespace waveport::scattering
