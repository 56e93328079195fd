#pragma once

#include "core/document/domain.h"

/// Where the half and whole spaces of a domain are empty. A space has a core, which is a ball that holds all that
/// scatters in it. The finite elements stop on a sphere a little way outside the core.
namespace waveport::domain {

/// A point source that is further from the centre than this many times the core's radius stays outside the sphere,
/// where its field is known. A nearer one joins the core.
inline constexpr double kFarSource = 1.5;

/// Whether a point is in a space or on its wall.
[[nodiscard]] bool is_in_space(const Domain& domain, const End& space, const Point& point);

/// A space's core. `centered` may move the centre that would be taken, as a symmetry needs.
[[nodiscard]] Ball core_of(
    const Domain& domain, const End& space,
    const std::function<Point(const Point&)>& centered = [](const Point& point) { return point; });

/// Whether a probe is so far out in a space that every model of the domain answers for it.
[[nodiscard]] bool is_far_probe(const Domain& domain, const Point& probe);

/// How far a straight end runs before all of it is behind the wall of every half space.
[[nodiscard]] double length_in_spaces(const Domain& domain, const End& end);

/// Throws InvalidInput for two spaces that overlap, and for an end that runs through a half space. An end that has not
/// been put on its face is passed over.
void check_spaces(const Domain& domain);

}  // namespace waveport::domain
