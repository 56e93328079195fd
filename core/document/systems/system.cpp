#include "core/document/systems/system.h"

#include <fmt/format.h>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/document/text/document.h"

namespace waveport::domain {
namespace {

/// In the system, a source's equation is divided by another density and written in another unit.
Source source_in(const System::Part& part, Source source, int dimension) {
  const double factor = part.stiffness * std::pow(part.length, source.at ? dimension - 2 : -1);
  source.name = part.qualified(source.name);
  if (source.at) source.at = part.placed(*source.at);
  if (part.name.empty()) return source;
  source.strength = Formula("c*s", {{"c", factor}, {"s", with_scaled_k(source.strength, part.k_factor())}}).folded();
  source.frequency_ranges = scaled_tables(source.frequency_ranges, part.k_factor(), part.line);
  source.line = part.line;
  return source;
}

void add_guide(const System::Part& part, int index, Domain& domain) {
  const Domain& guide = *part.guide;
  for (const Source& source : guide.sources) domain.sources.push_back(source_in(part, source, domain.dimension));
  for (const Probe& probe : guide.probes)
    domain.probes.push_back({part.qualified(probe.name), probe.at, part.name.empty() ? probe.line : part.line, index});
  for (const std::string& name : guide.parts) domain.parts.push_back(part.qualified(name));
  for (const std::string& warning : guide.warnings) domain.warnings.push_back(part.located(warning));
  domain.frequency_ranges.append_range(scaled_tables(guide.frequency_ranges, part.k_factor(), part.line));
  // The flux is multiplied by the stiffness and by the area over a length, and k by its factor.
  if (guide.watts_per_flux)
    domain.watts_per_flux =
        *guide.watts_per_flux / (part.stiffness * std::pow(part.length, domain.dimension - 2) * part.k_factor());
}

void add_measured(const System::Part& part, Domain& domain) {
  if (!domain.wave_speed) fail_at_line(part.line, "a Touchstone file needs the system's 'wave_speed'");
  const double per_hertz = 2 * kPi / *domain.wave_speed;
  domain.parts.push_back(part.name);
  domain.frequency_ranges.push_back(
      {"", per_hertz * part.measured->hertz.front(), per_hertz * part.measured->hertz.back(), part.line});
}

/// Lays the parts side by side along x.
void place_parts(System& system, Domain& domain) {
  domain.size = 0;
  for (System::Part& part : system.parts) {
    if (!part.guide) continue;
    const double size = part.length * part.guide->size;
    if (domain.size == 0) domain.center = moved({}, part.length, part.guide->center);
    part.offset = moved(domain.center, -part.length, part.guide->center);
    part.offset[0] += domain.size == 0 ? 0 : 2 * domain.size + size;
    domain.size += size;
  }
  for (const System::Join& join : system.joins) domain.size += join.length;
  if (domain.size == 0) domain.size = 1;
}

}  // namespace

std::string System::Part::located(std::string_view message) const {
  return name.empty() ? std::string(message)
                      : fmt::format("line {}: in the part {}, {}", line, in_quotes(name), message);
}

int System::drawn_part(const std::string& name) const {
  std::vector<std::string> names;
  for (int index = 0; index < count(parts); ++index) {
    if (parts[index].guide && names.emplace_back(parts[index].name) == name) return index;
  }
  if (name.empty()) throw InvalidInput("a place in a system needs its part, as in PART:X,Y" + suggestion(name, names));
  throw InvalidInput("there is no drawn part " + in_quotes(name) + suggestion(name, names));
}

std::vector<FrequencyRange> scaled_tables(std::vector<FrequencyRange> ranges, double factor, int line) {
  std::erase_if(ranges, [](const FrequencyRange& range) { return !range.model.empty(); });
  for (FrequencyRange& range : ranges)
    range = {"", range.low / factor, range.high / factor, line > 0 ? line : range.line};
  return ranges;
}

void install(System system, Domain& domain) {
  place_parts(system, domain);
  for (int index = 0; const System::Part& part : system.parts) {
    part.guide ? add_guide(part, index, domain) : add_measured(part, domain);
    ++index;
  }
  for (int index = 0; End& end : domain.ends) {
    const auto [part_index, own_index] = system.ends[index++];
    const System::Part& part = system.parts[part_index];
    if (end.load) domain.frequency_ranges.append_range(end.load->frequency_ranges);
    if (!part.guide) continue;
    const End& own = part.guide->ends[own_index];
    if (own.kind == End::Kind::kCusp)
      fail_at_line(part.line > 0 ? part.line : own.line, "a cusp cannot be in a system, or beside a load");
    end.kind = own.kind;
    end.at = part.placed(own.at);
    end.direction = own.direction;
    end.core = {part.placed(own.core.center), part.length * own.core.radius};
  }
  domain.system = std::make_shared<const System>(std::move(system));
}

Domain with_loads(Domain guide, const std::map<std::string, double>& parameters) {
  Domain whole{.dimension = guide.dimension,
               .wave_speed = guide.wave_speed,
               .unit = guide.unit,
               .fluid_density = guide.fluid_density,
               .parameters = guide.parameters};
  System system;
  for (End& end : guide.ends) {
    system.ends.push_back({0, count(whole.ends)});
    whole.ends.push_back({.name = end.name, .line = end.line, .load = std::exchange(end.load, std::nullopt)});
  }
  system.parts.push_back({.parameters = parameters, .guide = std::make_shared<const Domain>(std::move(guide))});
  install(std::move(system), whole);
  return whole;
}

}  // namespace waveport::domain
