#include "core/document/materials/material_reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/document/materials/table_reader.h"

namespace waveport::domain {
namespace {

/// Every gas and liquid has a speed of sound between these, in m/s. Another is likely to be in the wrong unit.
constexpr double kLeastSoundSpeed = 50, kMostSoundSpeed = 5000;

/// The rows of a table that is given bare or under the key `table`; null if the node is no table.
const Node* rows_of(const Node& node) {
  if (node.kind == Node::Kind::kList) return &node;
  const bool is_named =
      node.kind == Node::Kind::kMap && count(node.keys) == 1 && lower_case(node.keys[0].text) == "table";
  return is_named ? node.items.data() : nullptr;
}

/// α = −ik/ζ.
Formula admittance_of(const Formula& impedance) { return Formula("-i*k/zeta", {{"zeta", impedance}}); }

}  // namespace

MaterialReader::MaterialReader(Values& values, Domain& domain, const Node* fluid, std::optional<double> unit)
    : values_(values), domain_(domain), fluid_{.wave_speed = domain.wave_speed.value_or(0), .unit = unit.value_or(0)} {
  if (fluid == nullptr) return;
  const Fields fields(*fluid, "the fluid", {"density", "viscosity", "heat_ratio", "prandtl"});
  for (const auto& [key, value] : {std::pair{"density", &fluid_.density},
                                   {"viscosity", &fluid_.viscosity},
                                   {"heat_ratio", &fluid_.heat_ratio},
                                   {"prandtl", &fluid_.prandtl}}) {
    if (const Node* given = fields.find(key)) *value = values.positive(*given, fmt::format("fluid's {}", key));
  }
  if (fluid_.heat_ratio < 1) fields["heat_ratio"].fail("the fluid's heat_ratio must be at least 1");
}

const Fluid& MaterialReader::fluid_for(const Node& node) {
  if (fluid_.unit == 0) node.fail("a material model needs the document's 'unit' of length, such as 'unit: mm'");
  if (fluid_.wave_speed == 0) node.fail("a material model needs the document's 'wave_speed', in its unit per second");
  const double speed = fluid_.wave_speed * fluid_.unit;
  if (!std::exchange(has_judged_speed_, true) && (speed < kLeastSoundSpeed || speed > kMostSoundSpeed)) {
    domain_.warnings.push_back(
        fmt::format("line {}: this model is for sound, but the wave_speed comes to {:g} m/s; give it in the document's "
                    "unit per second",
                    node.line, speed));
  }
  return fluid_;
}

int MaterialReader::part_named(const std::string& name) {
  const auto index = std::ranges::find(domain_.parts, name) - domain_.parts.begin();
  if (index == count(domain_.parts)) domain_.parts.push_back(name);
  return static_cast<int>(index);
}

Complex MaterialReader::constant(const Node& node) {
  const Formula formula = values_.formula(node, "k", domain_.wave_speed);
  if (formula.uses("k")) node.fail("a value in a table must be a number");
  return formula.at(0);
}

Formula MaterialReader::coefficient(const Node& node) {
  const Node* rows = rows_of(node);
  if (rows == nullptr) return values_.formula(node, "xyzk", domain_.wave_speed);
  return read_table(*rows, values_, domain_, [&](const Node& row) {
    if (count(row.items) > 2)
      row.fail("a row is a frequency and one value, such as [500, 1.2+0.3i]; a decimal comma splits a number in two");
    return constant(row.items[1]);
  });
}

/// A square list is a matrix, and a longer list of pairs is a table.
std::vector<Formula> MaterialReader::stiffness(const Node& node) {
  const int size = domain_.dimension;
  const auto is_pair = [](const Node& row) { return count(row.items) == 2; };
  const bool is_table =
      domain_.wave_speed && count(node.items) >= (size == 2 ? 3 : 2) && std::ranges::all_of(node.items, is_pair);
  if (node.kind != Node::Kind::kList || is_table) return {coefficient(node)};
  const std::string expected = fmt::format("a number or a {0} by {0} matrix for the stiffness", size);
  std::vector<Formula> entries;
  for (const Node& row : node.items) {
    if (count(node.items) != size || count(row.as_list(expected)) != size) {
      node.fail("expected " + expected + "; a decimal comma splits a number in two");
    }
    for (const Node& entry : row.items) entries.push_back(coefficient(entry));
  }
  if (entries.empty()) node.fail("expected " + expected);
  if (std::ranges::none_of(entries, &Formula::is_law)) return entries;
  for (int i = 0; i < size * size; ++i) {
    if (entries[i] != entries[i % size * size + i / size])
      node.fail(
          "the stiffness is not symmetric; write opposite entries alike, or a table of two rows as {table: [...]}");
  }
  return entries;
}

double MaterialReader::share(const Node& node) {
  const double value = values_.positive(node, "porosity");
  if (value > 1) node.fail(fmt::format("the porosity is a share of at most 1, not a percentage, but is {:g}", value));
  return value;
}

void MaterialReader::read_porous(const Node& node, Region& region) {
  std::vector<std::string> keys{"model",      "flow_resistivity", "porosity",
                                "tortuosity", "viscous_length",   "thermal_length"};
  const Node& named = Fields(node, "a porous medium", keys)["model"];
  const std::string model = lower_case(named.as_text("delany_bazley, miki or jca"));
  const std::vector<std::string> models{"delany_bazley", "miki", "jca"};
  if (std::ranges::count(models, model) == 0)
    named.fail("unknown model " + in_quotes(named.text) + suggestion(model, models));
  if (model != "jca") keys.resize(2);
  const Fields fields(node, "the model " + model, keys);
  const Fluid& fluid = fluid_for(node);
  const auto positive = [&](const char* key) { return values_.positive(fields[key], key); };
  const double resistivity = positive("flow_resistivity");
  PorousLaws laws;
  if (model == "jca") {
    const Pores pores{resistivity, share(fields["porosity"]), positive("tortuosity"), positive("viscous_length"),
                      positive("thermal_length")};
    if (pores.tortuosity < 1) fields["tortuosity"].fail("the tortuosity must be at least 1");
    laws = johnson_champoux_allard(fluid, pores);
  } else {
    laws = model == "miki" ? miki(fluid, resistivity) : delany_bazley(fluid, resistivity);
    domain_.frequency_ranges.push_back(
        {model == "miki" ? "Miki" : "Delany–Bazley", laws.low, laws.high, region.extent.line});
  }
  region.stiffness = {laws.stiffness};
  region.density = laws.density;
}

void MaterialReader::read_coefficients(const Node& item, const Fields& fields, const std::string& part,
                                       Region& region) {
  if (const Node* potential = fields.find("potential")) region.potential = coefficient(*potential);
  if (const Node* density = fields.find("density")) region.density = coefficient(*density);
  if (const Node* given = fields.find("stiffness")) region.stiffness = stiffness(*given);
  if (const Node* porous = fields.find("porous")) {
    if (region.density || !region.stiffness.empty())
      porous->fail("'porous' sets the stiffness and the density; leave those out");
    read_porous(*porous, region);
  }
  if (const Node* tangent = fields.find("loss_tangent")) region.loss_tangent = coefficient(*tangent);
  if (!region.potential && !region.density && region.stiffness.empty() && !region.loss_tangent) {
    item.fail("a region needs a 'potential', a 'stiffness' or a 'density', or else a 'loss_tangent' or 'porous'");
  }
  if (region.loss_tangent && region.loss_tangent->constant() == 0.0) region.loss_tangent.reset();
  const auto is_law = [](const std::optional<Formula>& given) { return given && given->is_law(); };
  if (is_law(region.potential) || is_law(region.density) || region.loss_tangent ||
      std::ranges::any_of(region.stiffness, &Formula::is_law))
    region.part = part_named(part);
}

/// ζ = resistance − i · reactance.
Formula MaterialReader::impedance(const Node& node) {
  if (const Node* rows = rows_of(node)) {
    return read_table(*rows, values_, domain_, [&](const Node& row) {
      if (count(row.items) > 3) row.fail("a row is a frequency, a resistance and a reactance");
      return constant(row.items[1]) - (count(row.items) == 3 ? kI * constant(row.items[2]) : 0);
    });
  }
  Formula whole;
  if (node.kind == Node::Kind::kMap) {
    const Fields fields(node, "an impedance", {"resistance", "reactance"});
    const auto part = [&](const char* key) { return fields.find(key) != nullptr ? coefficient(fields[key]) : 0.0; };
    whole = Formula("R-i*X", {{"R", part("resistance")}, {"X", part("reactance")}}).folded();
  } else {
    whole = coefficient(node);
  }
  if (whole.constant() == 0.0)
    node.fail("an impedance must not be zero: such a wall is 'dirichlet', and such a sheet is not there");
  return whole;
}

Wall MaterialReader::lined(Lining lining, const Node& node, const std::string& part) {
  lining.line = node.line;
  lining.part = part_named(part);
  const auto is_same = [&](const Lining& other) {
    return other.part == lining.part && other.is_sheet == lining.is_sheet && other.layer == lining.layer &&
           other.admittance == lining.admittance;
  };
  const auto index = std::ranges::find_if(domain_.linings, is_same) - domain_.linings.begin();
  if (index == count(domain_.linings)) domain_.linings.push_back(std::move(lining));
  return {.lining = static_cast<int>(index), .is_sheet = domain_.linings[index].is_sheet};
}

Wall MaterialReader::wall(const Node& node, const std::string& part) {
  if (node.kind != Node::Kind::kMap) {
    const std::string name = lower_case(node.as_text("neumann, dirichlet or {robin: alpha}"));
    if (name == "neumann" || name == "dirichlet") return {.dirichlet = name == "dirichlet"};
    if (name != "thermoviscous") {
      node.fail("unknown wall " + in_quotes(node.text) +
                suggestion(name, {"neumann", "dirichlet", "{robin: alpha}", "thermoviscous", "{impedance: ...}"}));
    }
    return lined(boundary_layers(fluid_for(node)), node, part);
  }
  const Fields fields(node, "a wall", {"robin", "impedance", "transfer_impedance", "perforated"});
  if (count(node.keys) != 1)
    node.fail("a wall needs just one of 'robin', 'impedance', 'transfer_impedance' and 'perforated'");
  const Node& value = node.items[0];
  if (fields.find("robin") != nullptr) {
    // A parameter may be named like a coordinate, which a real constant never needed.
    std::string variables = "xyz";
    std::erase_if(variables, [&](char name) { return values_.declares({name}); });
    const Formula robin =
        rows_of(value) != nullptr ? coefficient(value) : values_.formula(value, variables + "k", domain_.wave_speed);
    if (!robin.constant()) return lined({.admittance = robin}, node, part);
    if (std::abs(*robin.constant()) > kLargestNumber)
      value.fail(fmt::format("{:g} is too large a number", *robin.constant()));
    return {.robin = *robin.constant()};
  }
  if (fields.find("perforated") == nullptr)
    return lined({.admittance = admittance_of(impedance(value)), .is_sheet = fields.find("impedance") == nullptr}, node,
                 part);
  const Fields holes(value, "a perforated sheet", {"hole_diameter", "thickness", "porosity"});
  const Fluid& fluid = fluid_for(value);
  const double diameter = values_.positive(holes["hole_diameter"], "hole_diameter");
  const double thickness = values_.positive(holes["thickness"], "thickness");
  return lined(
      {.admittance = admittance_of(perforate(fluid, diameter, thickness, share(holes["porosity"]))), .is_sheet = true},
      node, part);
}

void MaterialReader::read_medium(const Fields& fields, End& end) {
  constexpr std::string_view kReason =
      "an end is lossless and uniform, so its {} must be {}; put the rest in a region, or under 'boundaries'";
  for (const auto& [key, value] : {std::pair{"stiffness", &end.filling.stiffness},
                                   {"density", &end.filling.density},
                                   {"potential", &end.filling.potential}}) {
    const Node* given = fields.find(key);
    if (given == nullptr) continue;
    const bool is_text = given->kind == Node::Kind::kText;
    const std::optional<double> number =
        is_text ? values_.formula(*given, "k", domain_.wave_speed).constant() : std::nullopt;
    if (!number) given->fail(fmt::format(kReason, key, "a real number"));
    if (value != &end.filling.potential && *number <= 0)
      given->fail(fmt::format("the {} must be positive, but is {:g}", key, *number));
    *value = *number;
  }
  const Node* given = fields.find("wall");
  if (given == nullptr) return;
  end.wall = wall(*given, end.name);
  if (end.wall->lining >= 0) given->fail(fmt::format(kReason, "wall", "neumann, dirichlet or a real robin"));
}

}  // namespace waveport::domain
