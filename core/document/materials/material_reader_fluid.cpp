// The part of MaterialReader that reads the fluid and its temperatures.
#include <fmt/format.h>

#include "core/document/materials/gas.h"
#include "core/document/materials/material_reader.h"
#include "core/document/materials/slips.h"
#include "core/document/mesh_files/mesh_plane.h"

namespace waveport::domain {

MaterialReader::MaterialReader(Values& values, TableFiles& files, Domain& domain, const Fields& top)
    : values_(values), files_(files), domain_(domain) {
  if (values.length_unit()) domain.unit = values.length_unit();
  fluid_.unit = domain.unit.value_or(0);
  if (const Node* speed = top.find("wave_speed")) {
    domain.wave_speed = values.positive(*speed, "wave speed", Quantity::kSpeed);
    if (domain.unit && !values.has_unit(*speed)) warn(*speed, slips::in_wave_speed(*domain.wave_speed, *domain.unit));
  }
  if (const Node* fluid = top.find("fluid")) read_fluid(*fluid);
  if (fluid_.temperature > 0 && top.find("wave_speed") == nullptr) {
    if (!domain.unit) top["fluid"].fail("a temperature needs the document's 'unit' of length, such as 'unit: mm'");
    domain.wave_speed = speed_of_sound(fluid_.temperature) / *domain.unit;
  }
  fluid_.wave_speed = domain.wave_speed.value_or(0);
  domain.fluid_density = fluid_.density;
}

void MaterialReader::read_fluid(const Node& node) {
  const Fields fields(node, "the fluid", {"temperature", "density", "viscosity", "heat_ratio", "prandtl"});
  if (const Node* given = fields.find("temperature")) make_air(*temperature(*given, {}).constant(), fluid_);
  for (const auto& [key, value] : {std::pair{"density", &fluid_.density},
                                   {"viscosity", &fluid_.viscosity},
                                   {"heat_ratio", &fluid_.heat_ratio},
                                   {"prandtl", &fluid_.prandtl}}) {
    if (const Node* given = fields.find(key)) *value = values_.positive(*given, fmt::format("fluid's {}", key));
  }
  has_density_ = node.has("density") || node.has("temperature");
  has_viscosity_ = node.has("viscosity") || node.has("temperature");
  if (fluid_.heat_ratio < 1) fields["heat_ratio"].fail("the fluid's heat_ratio must be at least 1");
}

Formula MaterialReader::temperature(const Node& node, const std::vector<Point>& places) {
  Formula given = values_.temperature(node);
  if (places.empty() && !given.constant()) node.fail("only the temperature of a region or a wall may vary with place");
  for (const Point& place : given.constant() ? std::vector<Point>(1) : places) {
    const double value = given.real_at(place);
    if (value >= kLeastKelvin && value < kLargestNumber) continue;
    node.fail(
        fmt::format("a temperature is in kelvin and at least {:g}, but this comes to {:g}; for Celsius write it as "
                    "'20C'",
                    kLeastKelvin, value));
  }
  return given;
}

double MaterialReader::kelvin() const {
  return fluid_.temperature > 0 ? fluid_.temperature : kelvin_of_speed(fluid_.wave_speed * fluid_.unit);
}

Formula MaterialReader::warming(const Node& node, const Extent& extent) {
  if (kelvin() < kLeastKelvin ||
      (fluid_.temperature == 0 && !slips::is_speed_of_fluid(fluid_.wave_speed * fluid_.unit)))
    node.fail("a temperature here needs that of the rest, as 'fluid: {temperature: 20C}'");
  std::vector<Point> places = extent.shape ? outline_points(*extent.shape) : std::vector<Point>{};
  for (int i = 0; domain_.mesh && extent.group > 0 && i < count(domain_.mesh->cells); ++i) {
    const MeshFile::Element& cell = domain_.mesh->cells[i];
    if (places.empty() || std::ranges::contains(cell.groups, extent.group))
      places.push_back(in_file(domain_.mesh->plane, domain_.mesh->points[cell.nodes[0]]));
  }
  return Formula("T/T0", {{"T", temperature(node, places)}, {"T0", kelvin()}}).folded();
}

Formula MaterialReader::thinning_of(const Formula& warmth) const {
  return warmth.constant() == 1.0 ? warmth : thinning(warmth, kelvin());
}

void MaterialReader::require_scales(const Node& node) const {
  if (fluid_.unit == 0)
    node.fail("a material model or a velocity needs the document's 'unit' of length, such as 'unit: mm'");
  if (fluid_.wave_speed == 0)
    node.fail("a material model or a velocity needs the document's 'wave_speed', in its unit per second");
}

const Fluid& MaterialReader::fluid_for(const Node& node, bool uses_viscosity) {
  require_scales(node);
  const double speed = fluid_.wave_speed * fluid_.unit;
  std::string slip = slips::in_gas(fluid_, !has_density_, uses_viscosity && !has_viscosity_);
  // A speed in the wrong unit has had its own warning.
  if (!slips::is_speed_of_fluid(speed) && slips::in_wave_speed(fluid_.wave_speed, fluid_.unit).empty())
    slip = fmt::format(
        "this model is for sound, but the wave_speed comes to {:g} m/s; give it with its unit, as '343 m/s'", speed);
  if (!slip.empty() && !std::exchange(has_warned_of_fluid_, true)) warn(node, slip);
  return fluid_;
}

}  // namespace waveport::domain
