#include "core/document/values/values.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/common/words.h"
#include "core/document/values/fields.h"

namespace waveport::domain {
namespace {

std::string unknown_parameter(const std::string& name, const std::map<std::string, const Node*>& declared) {
  std::vector<std::string> names;
  names.reserve(declared.size());
  for (const auto& entry : declared) names.push_back(entry.first);
  return fmt::format("unknown parameter {}{}", in_quotes(name),
                     names.empty() ? "; the document declares none" : suggestion(name, names));
}

/// Word processors put in a typographic minus and unbreakable spaces.
std::string with_plain_signs(std::string_view source) {
  std::string text;
  while (!source.empty()) {
    const std::size_t space = wide_space_length(source);
    text += space > 0 ? ' ' : source[0];
    source.remove_prefix(std::max<std::size_t>(space, 1));
  }
  for (const auto& [fancy, plain] : {std::pair{"\u2212", "-"}, {"**", "^"}}) {
    for (auto at = text.find(fancy); at != std::string::npos; at = text.find(fancy, at))
      text.replace(at, std::string_view(fancy).size(), plain);
  }
  return text;
}

}  // namespace

std::optional<double> read_unit(const Node* node) {
  if (node == nullptr) return std::nullopt;
  const std::optional<double> metres = metres_in(lower_case(node->as_text("a unit of length")));
  if (!metres) node->fail(fmt::format("unknown unit {}; use m, cm, mm, um, nm or in", in_quotes(node->text)));
  return metres;
}

Values::Values(const Node* declared, const std::map<std::string, double>& overrides, std::optional<double> length_unit)
    : unit_(length_unit), known_(overrides) {
  if (declared != nullptr && declared->kind != Node::Kind::kEmpty) {
    if (declared->kind != Node::Kind::kMap) declared->fail("expected names and values, such as {R: 0.3}");
    for (int i = 0; i < count(declared->keys); ++i) {
      const Node& key = declared->keys[i];
      if (key.text == "pi" || !law::is_name(key.text))
        key.fail(in_quotes(key.text) + " cannot be the name of a parameter");
      defaults_[key.text] = &declared->items[i];
    }
  }
  for (const auto& [name, value] : overrides) {
    if (!defaults_.contains(name)) throw InvalidInput("cannot set the " + unknown_parameter(name, defaults_));
    if (!std::isfinite(value)) throw InvalidInput(fmt::format("the parameter {} is not finite", in_quotes(name)));
  }
  for (const auto& entry : defaults_) parameter(entry.first);
}

double Values::parameter(const std::string& name) {
  units_met_ += with_units_.contains(name) ? 1 : 0;
  if (const auto value = known_.find(name); value != known_.end()) return value->second;
  const auto declared = defaults_.find(name);
  if (declared == defaults_.end()) throw InvalidInput(unknown_parameter(name, defaults_));
  if (!resolving_.insert(name).second) {
    throw InvalidInput(fmt::format("the parameter {} is defined in terms of itself", in_quotes(name)));
  }
  limits::kNesting.check(count(resolving_), "parameters defined one by the next");
  const int units_before = units_met_;
  const double value = parameter_value(*declared->second);
  if (units_met_ > units_before) with_units_.insert(name);
  resolving_.erase(name);
  return known_[name] = value;
}

Formula Values::parse(const Node& node, std::string_view variables, std::optional<double> wave_speed,
                      Quantity quantity) {
  const std::string& source = node.as_text("a number or an expression");
  limits::kExpressionBytes.check(static_cast<double>(source.size()), "bytes in an expression");
  const bool may_be_law = variables.ends_with('k');
  const auto lookup = [&](const std::string& name) -> std::optional<Formula> {
    if (name != "k" && name.size() == 1 && variables.contains(name)) {
      if (declares(name))
        throw InvalidInput(fmt::format("'{}' is a variable here and also a parameter; rename the parameter", name));
      return std::nullopt;
    }
    if (name == "pi") return kPi;
    if (!may_be_law || declares(name)) return parameter(name);
    if (name == "i" || name == "j" || name == "k") return std::nullopt;
    if (name != "f" && name != "omega") return parameter(name);
    if (!wave_speed)
      throw InvalidInput(fmt::format("{} uses '{}', which needs the domain's 'wave_speed'", in_quotes(source), name));
    return Formula(fmt::format("{}*k", *wave_speed / (name == "f" ? 2 * kPi : 1)));
  };
  try {
    const std::string plain = with_plain_signs(source);
    const std::string converted = with_units_as_factors(plain, quantity, unit_);
    units_met_ += converted != plain ? 1 : 0;
    Formula result(converted, lookup, /*is_typed=*/true);
    if (result.is_law() && !may_be_law) throw InvalidInput(in_quotes(source) + " is complex, but must be real here");
    if (!result.uses("xyztk") && !is_finite(result.is_law() ? result.at(0) : result.real_at({})))
      throw InvalidInput(in_quotes(source) + " is not a finite number");
    // A factor costs the last digit, and `85 um` should be the same number as 0.085 in millimetres.
    return converted == plain ? result : Formula(fmt::format("{:.15g}", result.real_at({})));
  } catch (const InvalidInput& problem) {
    if (std::string_view(problem.what()).starts_with("line ")) throw;
    node.fail(problem.what());
  }
}

Formula Values::formula(const Node& node, std::string_view variables, std::optional<double> wave_speed) {
  return parse(node, variables, wave_speed, Quantity::kPlain).folded();
}

double Values::number(const Node& node, Quantity quantity) {
  const double value = parse(node, "", {}, quantity).real_at({});
  if (std::abs(value) > kLargestNumber) node.fail(fmt::format("{:g} is too large a number", value));
  return value;
}

double Values::positive(const Node& node, std::string_view what, Quantity quantity) {
  const double value = number(node, quantity);
  if (value <= 0) node.fail(fmt::format("the {} must be positive, but is {:g}", what, value));
  return value;
}

double Values::parameter_value(const Node& node) {
  const std::optional<double> kelvin = in_kelvin(node.text) ? temperature(node).constant() : std::nullopt;
  return kelvin ? *kelvin : number(node, Quantity::kParameter);
}

Formula Values::temperature(const Node& node) {
  Node plain = node;
  plain.text = in_kelvin(with_plain_signs(node.as_text("a temperature, such as 293.15 or 20C"))).value_or(node.text);
  std::string variables = "xyz";
  std::erase_if(variables, [&](char name) { return declares({name}); });
  return formula(plain, variables);
}

bool Values::has_unit(const Node& node) {
  const int before = units_met_;
  static_cast<void>(number(node, Quantity::kParameter));
  return units_met_ > before;
}

/// A `j` in a longer name follows a letter of that name, or is followed by one.
bool Values::uses_j(const Node& node) const {
  const std::string text = " " + node.text + " ";
  for (auto at = text.find('j'); at != std::string::npos && !declares("j"); at = text.find('j', at + 1)) {
    if (!law::is_name(text.substr(at - 1, 2)) && !law::is_name(text.substr(at, 2))) return true;
  }
  return false;
}

Point Values::numbers(const Node& node, int size, std::string_view what, Quantity quantity) {
  const std::vector<Node>& items = node.as_list(fmt::format("a list of {} numbers for '{}'", size, what));
  if (count(items) != size) {
    node.fail(fmt::format("'{}' needs {} numbers here, but has {}{}", what, size, items.size(),
                          count(items) > size ? "; a decimal comma, or a comma in an expression without quotes, "
                                                "splits a number in two"
                                              : ""));
  }
  Point point{};
  for (int i = 0; i < size; ++i) point[i] = number(items[i], quantity);
  return point;
}

Point Values::unit_vector(const Node& node, int size, std::string_view what) {
  const Point vector = numbers(node, size, what);
  if (norm(vector) == 0) node.fail(fmt::format("'{}' must not be zero", what));
  return unit(vector);
}

Point Values::up(const Node& node, const Point& axis) {
  const Point given = unit_vector(node, 3, "up");
  const Point across = moved(given, -dot(given, axis), axis);
  if (norm(across) < kLeastUpAngle) node.fail("'up' must not lie along the axis");
  return unit(across);
}

}  // namespace waveport::domain
