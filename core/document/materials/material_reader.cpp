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
/// The fits for a grazing flow were measured up to this Mach number.
constexpr double kMostMach = 0.6;

/// The rows of a table that is given bare or under the key `table`; null if the node is no table.
const Node* rows_of(const Node& node) {
  if (node.kind == Node::Kind::kList) return &node;
  const bool is_named =
      node.kind == Node::Kind::kMap && count(node.keys) == 1 && lower_case(node.keys[0].text) == "table";
  return is_named ? node.items.data() : nullptr;
}

/// α = −ik/ζ.
Formula admittance_of(const Formula& impedance) { return Formula("-i*k/zeta", {{"zeta", impedance}}); }

/// A law of the fluid, in a warm gas whose laws have this factor of k. It goes as 1/ρ.
Formula warmed(const Formula& law, const Formula& factor, const Formula& warming) {
  if (warming.constant() == 1.0) return law;
  return Formula("r*law", {{"r", warming}, {"law", with_scaled_k(law, factor)}});
}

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

void MaterialReader::warn(const Node& node, const std::string& slip) {
  if (!slip.empty()) domain_.warnings.push_back(fmt::format("line {}: {}", node.line, slip));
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

PorousLaws MaterialReader::porous(const Node& node, int line, double factor) {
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
  // It was measured in cold air, if the fluid has a temperature.
  const double resistivity =
      positive("flow_resistivity") * (fluid.temperature > 0 ? fluid.viscosity / Fluid::kAirViscosity : 1);
  if (model != "jca") {
    PorousLaws laws = model == "miki" ? miki(fluid, resistivity) : delany_bazley(fluid, resistivity);
    domain_.frequency_ranges.push_back(
        {model == "miki" ? "Miki" : "Delany–Bazley", laws.low / factor, laws.high / factor, line});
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
  const Fields fields(node, "a narrow duct", {"diameter", "gap", "sides"});
  if (count(node.keys) != 1) node.fail("a narrow duct needs either a 'diameter' or a 'gap', or else its two 'sides'");
  if (node.has("sides")) {
    const Point sides = values_.lengths(fields["sides"], 2, "sides");
    if (std::min(sides[0], sides[1]) <= 0) fields["sides"].fail("the sides must be positive");
    return stinson(fluid_for(node), std::min(sides[0], sides[1]), std::max(sides[0], sides[1]));
  }
  const bool is_round = node.has("diameter");
  return zwikker_kosten(fluid_for(node), values_.positive_length(node.items[0], is_round ? "diameter" : "gap"),
                        is_round);
}

void MaterialReader::read_coefficients(const Node& item, const Fields& fields, const std::string& part,
                                       const Warming& gas, Region& region) {
  if (const Node* potential = fields.find("potential")) region.potential = coefficient(*potential);
  if (const Node* density = fields.find("density")) region.density = coefficient(*density);
  if (const Node* given = fields.find("stiffness")) region.stiffness = stiffness(*given);
  for (const std::string_view key : {"porous", "narrow"}) {
    const Node* model = fields.find(key);
    if (model == nullptr) continue;
    if (region.density || !region.stiffness.empty())
      model->fail(fmt::format("'{}' sets the stiffness and the density; leave those out", key));
    const Formula warmth = gas();
    const Formula factor = thinning_of(warmth);
    const Point place = region.extent.shape ? outline_points(*region.extent.shape)[0] : Point{};
    const PorousLaws laws =
        key == "porous" ? porous(*model, region.extent.line, factor.real_at(place)) : narrow(*model);
    region.stiffness = {warmed(laws.stiffness, factor, warmth)};
    region.density = with_scaled_k(laws.density, factor);
  }
  if (item.has("temperature")) {
    if (item.has("stiffness")) fields["temperature"].fail("a 'temperature' sets the stiffness; leave that out");
    if (region.stiffness.empty()) region.stiffness = {gas()};
  }
  if (const Node* tangent = fields.find("loss_tangent")) region.loss_tangent = coefficient(*tangent);
  if (!region.potential && !region.density && region.stiffness.empty() && !region.loss_tangent) {
    item.fail(
        "a region needs a 'potential', a 'stiffness' or a 'density', or else a 'temperature', a 'loss_tangent', "
        "'porous' or 'narrow'");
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
Formula MaterialReader::impedance(const Node& node, bool is_sheet, bool may_vanish) {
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
  if (whole.formula.constant() == 0.0 && !may_vanish)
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

Formula MaterialReader::perforated(const Node& node, const Formula& warmth) {
  const Fields fields(node, "a perforated sheet", {"hole_diameter", "thickness", "porosity", "grazing_mach"});
  const Fluid& fluid = fluid_for(node);
  const auto length = [&](const char* key) {
    const double value = values_.positive_length(fields[key], key);
    if (!values_.has_unit(fields[key])) warn(fields[key], slips::in_perforate_length(key, value, fluid.unit));
    return value;
  };
  Perforate sheet{length("hole_diameter"), length("thickness"), share(fields["porosity"])};
  if (const Node* mach = fields.find("grazing_mach")) {
    sheet.mach = values_.number(*mach);
    if (sheet.mach < 0 || sheet.mach > kMostMach)
      mach->fail(fmt::format("the grazing_mach must be from 0 to {:g}, but is {:g}", kMostMach, sheet.mach));
  }
  // The resistance of the flow goes as the gas's own ρc, and not as its viscosity.
  const Formula factor = thinning_of(warmth);
  const Formula of_flow = Formula("s*sqrt(r)", {{"s", factor}, {"r", warmth}}).folded();
  return warmed(admittance_of(perforate(fluid, sheet, of_flow)), factor, warmth);
}

Load MaterialReader::load(const Node& node) {
  Load result{.line = node.line};
  if (node.kind == Node::Kind::kMap) {
    std::vector<FrequencyRange> others = std::exchange(domain_.frequency_ranges, {});
    result.kind = Load::Kind::kImpedance;
    result.impedance = impedance(Fields(node, "a load", {"impedance"})["impedance"], false, true);
    result.frequency_ranges = std::exchange(domain_.frequency_ranges, std::move(others));
    if (result.impedance.uses("xyz")) node.fail("the impedance of a load cannot vary with place");
    return result;
  }
  const std::string name = lower_case(node.as_text("rigid, flanged, unflanged or {impedance: ...}"));
  if (name == "rigid") return result;
  if (name != "flanged" && name != "unflanged") {
    node.fail("unknown load " + in_quotes(node.text) +
              suggestion(name, {"rigid", "flanged", "unflanged", "{impedance: ...}"}));
  }
  if (domain_.dimension == 2) node.fail("only a round pipe has this load; in the plane, give the end a 'space'");
  result.kind = name == "flanged" ? Load::Kind::kFlanged : Load::Kind::kUnflanged;
  return result;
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

Wall MaterialReader::wall(const Node& node, const std::string& part, const Warming& gas) {
  if (node.kind != Node::Kind::kMap) {
    const std::string name = lower_case(node.as_text("neumann, dirichlet or {robin: alpha}"));
    if (name == "neumann" || name == "dirichlet") return {.dirichlet = name == "dirichlet"};
    if (name != "thermoviscous") {
      node.fail("unknown wall " + in_quotes(node.text) +
                suggestion(name, {"neumann", "dirichlet", "{robin: alpha}", "thermoviscous", "{impedance: ...}"}));
    }
    Lining layers = boundary_layers(fluid_for(node));
    if (const Formula warmth = gas(); warmth.constant() != 1.0) {
      // The layers are thicker by the root of the thinning, and the one along the wall goes as 1/ρ too.
      const std::map<std::string, Formula> parts{
          {"r", warmth}, {"s", thinning_of(warmth)}, {"alpha", layers.admittance}, {"beta", *layers.tangential}};
      layers.admittance = Formula("alpha/sqrt(s)", parts);
      layers.tangential = Formula("beta*r/sqrt(s)", parts);
      layers.layer /= std::sqrt(parts.at("s").constant().value_or(1));
    }
    return lined(std::move(layers), node, part);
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
  const Formula admittance =
      node.has("perforated") ? perforated(value, gas()) : admittance_of(impedance(value, is_sheet));
  return lined({.admittance = admittance, .is_sheet = is_sheet}, node, part);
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
  if (const Node* hot = fields.find("temperature")) {
    if (fields.find("stiffness") != nullptr) hot->fail("a 'temperature' sets the stiffness; leave that out");
    end.filling.stiffness = *warming(*hot, {}).constant();
  }
  const Node* given = fields.find("wall");
  if (given == nullptr) return;
  end.wall = wall(*given, end.name);
  if (end.wall->lining >= 0) given->fail(fmt::format(kReason, "wall", "neumann, dirichlet or a real robin"));
}

}  // namespace waveport::domain
