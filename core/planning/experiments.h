#pragma once

#include "core/document/domain.h"
#include "core/scattering/observation/experiment.h"
#include "core/scattering/validity.h"

// From what a user names in a domain to what its models must give.
namespace waveport::planning {

/// The index of the end that a text names, by its name or its number from 1.
[[nodiscard]] std::optional<int> find_end(const std::vector<std::string>& ends, const std::string& text);
[[nodiscard]] std::vector<std::string> names_of_ends(const domain::Domain& domain);

[[nodiscard]] Eigen::Vector3d in_unit_frame(const domain::Domain& domain, const domain::Point& point);

/// Where a probe is among the domain's coordinates. In a system those are not its part's.
[[nodiscard]] domain::Point place_of(const domain::Domain& domain, const domain::Probe& probe);

/// The unit vector at `angle` degrees from +x towards +y, and `elevation` degrees from there towards +z. Throws
/// InvalidInput if it does not point into the space.
[[nodiscard]] Eigen::Vector3d direction_in(const domain::Domain& domain, const domain::End& space, double angle,
                                           double elevation);

/// `text` names an end, all its modes as END:all, a source, or a plane wave as END@ANGLE or END@ANGLE,ELEVATION. If it
/// is empty, all the sources sound, or else the first straight end sends the wave. `mode` is 0 unless one was named.
/// Throws InvalidInput.
[[nodiscard]] scattering::Excitation excitation_of(const domain::Domain& domain, const std::string& text, int mode);

/// Throws InvalidInput if a source that sounds lies on one of the probes.
void check_probes(const domain::Domain& domain, const scattering::Excitation& excitation,
                  const std::vector<domain::Probe>& probes);

/// Throws InvalidInput if a source that sounds has a table which does not reach across this range of λ.
void check_strengths(const domain::Domain& domain, const scattering::Excitation& excitation, double lowest,
                     double highest);
/// Throws InvalidInput for an excitation that has only powers.
void require_one_field(const scattering::Excitation& excitation);

/// What a model must observe for an excitation and these probes. Those of a system are left to its parts.
[[nodiscard]] scattering::Observed observed_for(const domain::Domain& domain, const scattering::Excitation& excitation,
                                                const std::vector<domain::Probe>& probes);
/// The same, given what excites it.
[[nodiscard]] scattering::Observed observed_for(const domain::Domain& domain, scattering::Observed::Excites excites,
                                                const std::vector<domain::Probe>& probes);

}  // namespace waveport::planning
