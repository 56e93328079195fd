#pragma once

#include "core/planning/systems/links.h"
#include "core/scattering/network/network.h"

namespace waveport::planning {

/// The place among a member's channels of a mode that may cross a link, by its number from 0. It is −1 if symmetry left
/// the mode out.
[[nodiscard]] int solved_channel(const Layout& layout, const Layout::Member& member, const domain::System::Place& end,
                                 int mode);

/// Whether a mode of a round pipe has no nodes round the axis, so that a mouth mixes it with the plane wave.
[[nodiscard]] bool is_axisymmetric(const scattering::Section::Mode& mode);

/// The network of one discretisation. Its channels are numbered up to the threshold `named`. It has no band yet.
[[nodiscard]] std::shared_ptr<scattering::Network> wire(const Layout& layout, const std::vector<Link>& links,
                                                        const std::vector<domain::Probe>& probes, double named,
                                                        bool is_fine);

}  // namespace waveport::planning
