#include "core/document/materials/material_reader.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/document/materials/slips.h"

namespace waveport::domain {
namespace {

/// An impedance that is no table is judged between these frequencies in hertz, or without a wave speed between these k.
constexpr std::pair kJudgedHertz{100.0, 5000.0}, kJudgedWavenumbers{0.1, 10.0};
/// In m/s, for the ρc of a document that has no unit.
constexpr double kAirSpeed = 343;

/// The rows of a table that is given bare or under the key `table`; null if the node is no table.
const Node* rows_of(const Node& node) {
  if (node.kind == Node::Kind::kList) return &node;
  const bool is_named =
      node.kind == Node::Kind::kMap && count(node.keys) == 1 && lower_case(node.keys[0].text) == "table";
  return is_named ? node.items.data() : nullptr;
}

/// α = −ik/ζ.
Formula admittance_of(const Formula& impedance) { return Formula("-i*k/zeta", {{"zeta", impedance}}); }

/// The field falls into a good conductor as e^{(i − 1) n/δ}, so α = (1 − i)/δ, with the skin depth δ = √(2/(ωμ₀σ)).
Formula skin_admittance(double conductivity, const Fluid& scales) {
  constexpr double kPermeability = 4e-7 * kPi;
  const double rate = scales.unit * std::sqrt(scales.wave_speed * kPermeability * conductivity / 2);
  return Formula("c*sqrt(k)", {{"c", Complex(rate, -rate)}});
}

/// Whether a `unit` names Pa s/m, and not ρc.
bool is_pascal_seconds(const Node& unit) {
  std::string name = lower_case(unit.as_text("'Pa s/m' or 'rho c'"));
  std::erase_if(name, [](char letter) { return std::string_view(" *._").contains(letter); });
  if (name == "pas/m" || name == "pa·s/m" || name == "rayl" || name == "rayls") return true;
  if (name != "rhoc" && name != "ρc")
    unit.fail("the unit of an impedance is 'Pa s/m' or 'rho c', not " + in_quotes(unit.text));
  return false;
}

}  // namespace

MaterialReader::MaterialReader(Values& values, TableFiles& files, Domain& domain, const Node* fluid)
    : values_(values),
      files_(files),
      domain_(domain),
      fluid_{.wave_speed = domain.wave_speed.value_or(0), .unit = values.length_unit().value_or(0)} {
  if (fluid == nullptr) return;
  const Fields fields(*fluid, "the fluid", {"density", "viscosity", "heat_ratio", "prandtl"});
  for (const auto& [key, value] : {std::pair{"density", &fluid_.density},
                                   {"viscosity", &fluid_.viscosity},
                                   {"heat_ratio", &fluid_.heat_ratio},
                                   {"prandtl", &fluid_.prandtl}}) {
    if (const Node* given = fields.find(key)) *value = values.positive(*given, fmt::format("fluid's {}", key));
  }
  has_density_ = fluid->has("density");
  has_viscosity_ = fluid->has("viscosity");
  if (fluid_.heat_ratio < 1) fields["heat_ratio"].fail("the fluid's heat_ratio must be at least 1");
}

void MaterialReader::warn(const Node& node, const std::string& slip) {
  if (!slip.empty()) domain_.warnings.push_back(fmt::format("line {}: {}", node.line, slip));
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

int MaterialReader::part_named(const std::string& name) {
  const auto index = std::ranges::find(domain_.parts, name) - domain_.parts.begin();
  if (index == count(domain_.parts)) domain_.parts.push_back(name);
  return static_cast<int>(index);
}

TableLaw MaterialReader::law(const Node& node, Tabulated what) {
  if (const Node* rows = rows_of(node)) return read_table(*rows, what, values_, files_, domain_);
  return {.formula = values_.formula(node, "xyzk", domain_.wave_speed), .has_j = values_.uses_j(node)};
}

Formula MaterialReader::strength(const Node& node, std::vector<FrequencyRange>& ranges) {
  const Node* rows = rows_of(node);
  if (rows == nullptr) return values_.formula(node, "k", domain_.wave_speed);
  Formula table = read_table(*rows, Tabulated::kCoefficient, values_, files_, domain_).formula;
  ranges.push_back(domain_.frequency_ranges.back());
  domain_.frequency_ranges.pop_back();
  return table;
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

PorousLaws MaterialReader::porous(const Node& node, int line) {
  std::vector<std::string> keys{"model",      "flow_resistivity", "porosity",
                                "tortuosity", "viscous_length",   "thermal_length"};
  const Node& named = Fields(node, "a porous medium", keys)["model"];
  const std::string model = lower_case(named.as_text("delany_bazley, miki or jca"));
  const std::vector<std::string> models{"delany_bazley", "miki", "jca"};
  if (!std::ranges::contains(models, model))
    named.fail("unknown model " + in_quotes(named.text) + suggestion(model, models));
  if (model != "jca") keys.resize(2);
  const Fields fields(node, "the model " + model, keys);
  const Fluid& fluid = fluid_for(node, model == "jca");
  const auto positive = [&](const char* key) { return values_.positive(fields[key], key); };
  const auto length = [&](const char* key) { return values_.positive_length(fields[key], key); };
  const double resistivity = positive("flow_resistivity");
  if (model != "jca") {
    PorousLaws laws = model == "miki" ? miki(fluid, resistivity) : delany_bazley(fluid, resistivity);
    domain_.frequency_ranges.push_back({model == "miki" ? "Miki" : "Delany–Bazley", laws.low, laws.high, line});
    return laws;
  }
  const Pores pores{resistivity, share(fields["porosity"]), positive("tortuosity"), length("viscous_length"),
                    length("thermal_length")};
  if (pores.tortuosity < 1) fields["tortuosity"].fail("the tortuosity must be at least 1");
  for (const char* key : {"viscous_length", "thermal_length"}) {
    if (!values_.has_unit(fields[key])) warn(fields[key], slips::in_pore_length(key, length(key), pores, fluid));
  }
  return johnson_champoux_allard(fluid, pores);
}

PorousLaws MaterialReader::narrow(const Node& node) {
  const Fields fields(node, "a narrow duct", {"diameter", "gap"});
  if (count(node.keys) != 1) node.fail("a narrow duct needs either a 'diameter' or a 'gap'");
  const bool is_round = node.has("diameter");
  return zwikker_kosten(fluid_for(node), values_.positive_length(node.items[0], is_round ? "diameter" : "gap"),
                        is_round);
}

void MaterialReader::read_coefficients(const Node& item, const Fields& fields, const std::string& part,
                                       Region& region) {
  if (const Node* potential = fields.find("potential")) region.potential = coefficient(*potential);
  if (const Node* density = fields.find("density")) region.density = coefficient(*density);
  if (const Node* given = fields.find("stiffness")) region.stiffness = stiffness(*given);
  for (const std::string_view key : {"porous", "narrow"}) {
    const Node* model = fields.find(key);
    if (model == nullptr) continue;
    if (region.density || !region.stiffness.empty())
      model->fail(fmt::format("'{}' sets the stiffness and the density; leave those out", key));
    const PorousLaws laws = key == "porous" ? porous(*model, region.extent.line) : narrow(*model);
    region.stiffness = {laws.stiffness};
    region.density = laws.density;
  }
  if (const Node* tangent = fields.find("loss_tangent")) region.loss_tangent = coefficient(*tangent);
  if (!region.potential && !region.density && region.stiffness.empty() && !region.loss_tangent) {
    item.fail(
        "a region needs a 'potential', a 'stiffness' or a 'density', or else a 'loss_tangent', 'porous' or 'narrow'");
  }
  if (region.loss_tangent && region.loss_tangent->constant() == 0.0) region.loss_tangent.reset();
  const auto is_law = [](const std::optional<Formula>& given) { return given && given->is_law(); };
  if (is_law(region.potential) || is_law(region.density) || region.loss_tangent ||
      std::ranges::any_of(region.stiffness, &Formula::is_law))
    region.part = part_named(part);
}

TableLaw MaterialReader::normalised(TableLaw given, const Node* unit, const Node& node) {
  if (unit != nullptr) given.is_in_pascals = is_pascal_seconds(*unit);
  if (!given.is_in_pascals) return given;
  if (fluid_.unit == 0 || fluid_.wave_speed == 0)
    node.fail("an impedance in Pa s/m needs the document's 'unit' and 'wave_speed', which give ρc");
  const double characteristic = fluid_for(node, false).density * fluid_.wave_speed * fluid_.unit;
  given.formula = Formula("Z/rc", {{"Z", given.formula}, {"rc", characteristic}}).folded();
  return given;
}

/// ζ = resistance − i · reactance.
Formula MaterialReader::impedance(const Node& node, bool is_sheet) {
  const std::size_t ranges_before = domain_.frequency_ranges.size();
  const Node* unit = node.find("unit");
  TableLaw whole;
  if (node.kind != Node::Kind::kMap) {
    whole = law(node, Tabulated::kImpedance);
  } else if (const Fields fields(node, "an impedance", {"resistance", "reactance", "table", "unit"});
             node.has("table")) {
    if (node.has("resistance") || node.has("reactance"))
      node.fail("give a 'table', or a 'resistance' and a 'reactance'");
    whole = normalised(read_table(fields["table"], Tabulated::kImpedance, values_, files_, domain_), unit, node);
  } else {
    const auto part = [&](const char* key, Tabulated what) {
      return node.has(key) ? normalised(law(fields[key], what), unit, node).formula : 0.0;
    };
    const Formula sum(
        "R-i*X", {{"R", part("resistance", Tabulated::kResistance)}, {"X", part("reactance", Tabulated::kReactance)}});
    whole = {.formula = sum.folded(), .has_pairs = true};
  }
  if (whole.formula.constant() == 0.0)
    node.fail("an impedance must not be zero: such a wall is 'dirichlet', and such a sheet is not there");

  auto [low, high] = domain_.wave_speed ? kJudgedHertz : kJudgedWavenumbers;
  if (domain_.wave_speed)
    std::tie(low, high) = std::pair(2 * kPi * low / fluid_.wave_speed, 2 * kPi * high / fluid_.wave_speed);
  if (domain_.frequency_ranges.size() > ranges_before)
    std::tie(low, high) = std::pair(domain_.frequency_ranges.back().low, domain_.frequency_ranges.back().high);
  const slips::Impedance judged{whole.formula, low, high};
  if (!whole.has_pairs) warn(node, slips::in_reactance(judged, whole.has_j));
  const double speed = fluid_.unit > 0 ? fluid_.wave_speed * fluid_.unit : kAirSpeed;
  if (unit == nullptr && !whole.is_in_pascals && domain_.wave_speed && slips::is_speed_of_fluid(speed))
    warn(node, slips::in_resistance(judged, is_sheet, fluid_.density * speed));
  return whole.formula;
}

Formula MaterialReader::perforated(const Node& node) {
  const Fields fields(node, "a perforated sheet", {"hole_diameter", "thickness", "porosity"});
  const Fluid& fluid = fluid_for(node);
  const auto length = [&](const char* key) {
    const double value = values_.positive_length(fields[key], key);
    if (!values_.has_unit(fields[key])) warn(fields[key], slips::in_perforate_length(key, value, fluid.unit));
    return value;
  };
  const double diameter = length("hole_diameter");
  const double thickness = length("thickness");
  return perforate(fluid, diameter, thickness, share(fields["porosity"]));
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
  const Fields fields(node, "a wall", {"robin", "impedance", "transfer_impedance", "perforated", "conductivity"});
  if (count(node.keys) != 1)
    node.fail("a wall needs just one of 'robin', 'impedance', 'transfer_impedance', 'perforated' and 'conductivity'");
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
  if (node.has("conductivity")) {
    require_scales(node);
    const double conductivity = values_.positive(value, "conductivity");
    warn(value, slips::in_conductivity(conductivity));
    Wall metal = lined({.admittance = skin_admittance(conductivity, fluid_)}, node, part);
    metal.is_metal = true;
    return metal;
  }
  const bool is_sheet = !node.has("impedance");
  const Formula zeta = node.has("perforated") ? perforated(value) : impedance(value, is_sheet);
  return lined({.admittance = admittance_of(zeta), .is_sheet = is_sheet}, node, part);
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
