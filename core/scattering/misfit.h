#pragma once

#include "core/common/numbers.h"
#include "core/scattering/model.h"

/// The error that rounded coordinates leave, in the unit frame. An end that strays from its plane by δ shows that the
/// mesh's nodes are uncertain by as much, and both discretisations share those nodes. Moving them by δ
///
/// - moves a reference plane, which turns the phase of a wave that crosses it twice by 2δ √|λ|;
/// - changes an end's width w by up to 2δ, and tilts it, which reflects and mixes modes by about πδ/w;
/// - moves each threshold μ by a like share, which changes that channel's k by πδ/w · μ/|λ − μ| of itself.
namespace waveport::scattering {

/// The relative error of S and of its derivatives at λ.
[[nodiscard]] double misfit_in_s(const Model& model, Complex lambda);

/// The relative error of a zero whose modulus is `magnitude`.
[[nodiscard]] double misfit_in_zero(const Model& model, double magnitude);

/// Adds the misfit to a finished model's own error. If that then misses the tolerance, the `cause` is its shortfall,
/// so that no finer model is sought in vain.
void count_misfit(Model& model, const std::string& cause);

}  // namespace waveport::scattering
