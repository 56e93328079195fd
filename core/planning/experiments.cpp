#include "core/planning/experiments.h"

#include <fmt/format.h>

#include <charconv>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/document/materials/law_checks.h"
#include "core/document/spaces.h"
#include "core/document/systems/system.h"

namespace waveport::planning {
namespace {

using scattering::Excitation;

/// Within this share of the domain's size two points are one, and within this angle a direction lies in a wall.
constexpr double kSamePlace = 1e-9;

double degrees_in(std::string_view text, const std::string& whole) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(std::to_address(text.begin()), std::to_address(text.end()), value);
  if (error == std::errc{} && end == std::to_address(text.end()) && std::isfinite(value)) return value;
  throw InvalidInput(in_quotes(whole) + " is no plane wave; write END@ANGLE or END@ANGLE,ELEVATION, in degrees");
}

Excitation plane_wave(const domain::Domain& domain, int end, const std::string& text) {
  const domain::End& space = domain.ends[end];
  if (!space.is_space())
    throw InvalidInput(fmt::format("a plane wave comes from a space, and {} is a straight end", in_quotes(space.name)));
  const std::string_view angles = std::string_view(text).substr(text.rfind('@') + 1);
  const std::size_t comma = angles.find(',');
  const double elevation = comma == std::string_view::npos ? 0 : degrees_in(angles.substr(comma + 1), text);
  return {.kind = Excitation::Kind::kPlaneWave,
          .end = end,
          .direction = direction_in(domain, space, degrees_in(angles.substr(0, comma), text), elevation),
          .origin = in_unit_frame(domain, space.at)};
}

/// With no name, all of them.
Excitation sounding(const domain::Domain& domain, const std::string& name) {
  Excitation result{.kind = Excitation::Kind::kSources};
  for (const domain::Source& source : domain.sources)
    result.strengths.push_back(name.empty() || source.name == name ? source.strength : 0.0);
  return result;
}

Excitation mode_of(const domain::Domain& domain, int end, int mode) {
  if (mode < 0) throw InvalidInput("modes count from 1");
  if (domain.ends[end].load)
    throw InvalidInput(
        fmt::format("the end {} has a load, so no wave comes in by it", in_quotes(domain.ends[end].name)));
  if (!domain.ends[end].is_space()) return {.end = end, .mode = std::max(mode, 1)};
  throw InvalidInput(fmt::format("the end {} is a space, so a wave from it needs a direction, as in {}",
                                 in_quotes(domain.ends[end].name), in_quotes(domain.ends[end].name + "@30")));
}

}  // namespace

std::optional<int> find_end(const std::vector<std::string>& ends, const std::string& text) {
  const auto named = std::ranges::find(ends, text);
  if (named != ends.end()) return static_cast<int>(named - ends.begin());
  for (int end = 0; end < count(ends); ++end) {
    if (text == std::to_string(end + 1)) return end;
  }
  return std::nullopt;
}

std::vector<std::string> names_of_ends(const domain::Domain& domain) {
  std::vector<std::string> names(domain.ends.size());
  std::ranges::transform(domain.ends, names.begin(), &domain::End::name);
  return names;
}

Eigen::Vector3d in_unit_frame(const domain::Domain& domain, const domain::Point& point) {
  return (Eigen::Vector3d(point.data()) - Eigen::Vector3d(domain.center.data())) / domain.size;
}

domain::Point place_of(const domain::Domain& domain, const domain::Probe& probe) {
  return domain.system ? domain.system->parts[probe.part].placed(probe.at) : probe.at;
}

Eigen::Vector3d direction_in(const domain::Domain& domain, const domain::End& space, double angle, double elevation) {
  constexpr double kDegree = kPi / 180;
  if (!std::isfinite(angle + elevation)) throw InvalidInput("an angle is not finite");
  if (domain.dimension == 2 && elevation != 0) throw InvalidInput("a direction in a plane domain has no elevation");
  const Complex flat = std::cos(kDegree * elevation) * std::polar(1.0, kDegree * angle);
  const domain::Point direction{flat.real(), flat.imag(), std::sin(kDegree * elevation)};
  if (space.kind == domain::End::Kind::kHalfSpace && domain::dot(direction, space.direction) < -kSamePlace) {
    throw InvalidInput(fmt::format(
        "the angle of {:g}° points behind the wall of the space {}; angles go from +x towards +y, and that space faces "
        "({:g}, {:g}, {:g})",
        angle, in_quotes(space.name), space.direction[0], space.direction[1], space.direction[2]));
  }
  return Eigen::Vector3d(direction.data());
}

Excitation excitation_of(const domain::Domain& domain, const std::string& text, int mode) {
  if (text.empty()) {
    if (!domain.sources.empty() && mode == 0) return sounding(domain, text);
    const auto straight = std::ranges::find_if(domain.ends, &domain::End::is_guide);
    if (!domain.ends.empty())
      return mode_of(domain, straight == domain.ends.end() ? 0 : static_cast<int>(straight - domain.ends.begin()),
                     mode);
    throw InvalidInput(
        "an incoming wave needs ends or sources, and this domain has neither; ask for its eigenvalues instead");
  }
  std::vector<std::string> names = names_of_ends(domain);
  const bool is_source = std::ranges::contains(domain.sources, text, &domain::Source::name);
  if (const std::optional<int> end = find_end(names, text); end && !is_source) return mode_of(domain, *end, mode);
  if (const auto end = text.ends_with(":all") ? find_end(names, text.substr(0, text.rfind(':'))) : std::nullopt;
      end && !is_source)
    return {Excitation::Kind::kAllModes, mode_of(domain, *end, mode).end};
  const std::optional<int> space = find_end(names, text.substr(0, text.rfind('@')));
  if ((is_source || space) && mode > 1) throw InvalidInput("only a straight end has modes");
  if (is_source) return sounding(domain, text);
  if (space) return plane_wave(domain, *space, text);
  for (const domain::Source& source : domain.sources) names.push_back(source.name);
  const std::string name = text.substr(0, text.rfind('@'));
  throw InvalidInput(fmt::format("there is no end {}{}{}", domain.sources.empty() ? "" : "or source ", in_quotes(name),
                                 suggestion(name, names)));
}

void check_probes(const domain::Domain& domain, const Excitation& excitation,
                  const std::vector<domain::Probe>& probes) {
  for (int index = 0; index < count(excitation.strengths); ++index) {
    const domain::Source& source = domain.sources[index];
    if (!source.at || excitation.strengths[index].constant() == 0.0) continue;
    for (const domain::Probe& probe : probes) {
      if (domain::norm(domain::difference(place_of(domain, probe), *source.at)) > kSamePlace * domain.size) continue;
      throw InvalidInput(fmt::format("line {}: the source {} lies on the probe {}, where its field is infinite",
                                     source.line, in_quotes(source.name), in_quotes(probe.name)));
    }
  }
}

void check_strengths(const domain::Domain& domain, const Excitation& excitation, double lowest, double highest) {
  for (int index = 0; index < count(excitation.strengths); ++index) {
    if (excitation.strengths[index].constant() != 0.0)
      check_tables(domain.sources[index].frequency_ranges, domain, {lowest, highest, lowest, false});
  }
}

void require_one_field(const Excitation& excitation) {
  if (excitation.kind == Excitation::Kind::kAllModes)
    throw InvalidInput("the modes of END:all have no fixed phase, so they have a power but no field; name one mode");
}

scattering::Observed observed_for(const domain::Domain& domain, const Excitation& excitation,
                                  const std::vector<domain::Probe>& probes) {
  using Excites = scattering::Observed::Excites;
  return observed_for(
      domain, excitation.kind == Excitation::Kind::kPlaneWave ? Excites::kPlaneWaves : Excites::kSources, probes);
}

scattering::Observed observed_for(const domain::Domain& domain, scattering::Observed::Excites excites,
                                  const std::vector<domain::Probe>& probes) {
  scattering::Observed observed{excites};
  if (domain.system) return observed;
  for (const domain::Probe& probe : probes) {
    const Eigen::Vector3d place = in_unit_frame(domain, probe.at);
    if (!is_far_probe(domain, probe.at)) observed.probes.push_back({place.x(), place.y(), place.z()});
  }
  std::ranges::sort(observed.probes);
  observed.probes.erase(std::ranges::unique(observed.probes).begin(), observed.probes.end());
  limits::kNearProbes.check(count(observed.probes), "probes are in the guide or near it", "use `field` for a picture");
  return observed;
}

}  // namespace waveport::planning
