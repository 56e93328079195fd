#include "core/document/values/values.h"

#include <fmt/core.h>

#include <cmath>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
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

}  // namespace

Values::Values(const Node* declared, const std::map<std::string, double>& overrides) : known_(overrides) {
  if (declared != nullptr && declared->kind != Node::Kind::kEmpty) {
    if (declared->kind != Node::Kind::kMap) declared->fail("expected names and values, such as {R: 0.3}");
    for (int i = 0; i < count(declared->keys); ++i) {
      const Node& key = declared->keys[i];
      if (!is_parameter_name(key.text)) key.fail(in_quotes(key.text) + " cannot be the name of a parameter");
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
  if (const auto value = known_.find(name); value != known_.end()) return value->second;
  const auto declared = defaults_.find(name);
  if (declared == defaults_.end()) throw InvalidInput(unknown_parameter(name, defaults_));
  if (!resolving_.insert(name).second) {
    throw InvalidInput(fmt::format("the parameter {} is defined in terms of itself", in_quotes(name)));
  }
  limits::kNesting.check(count(resolving_), "parameters defined one by the next");
  const double value = number(*declared->second);
  resolving_.erase(name);
  return known_[name] = value;
}

Expression Values::expression(const Node& node, std::string_view variables, const LawNames* law) {
  const std::string& source = node.as_text("a number or an expression");
  try {
    Expression result = parse_expression(
        source, variables, [this](const std::string& name) { return parameter(name); }, law);
    for (const char variable : variables) {
      // A parameter named like a variable is a fault only in an expression that uses the name.
      if (!defaults_.contains({variable})) continue;
      std::string others(variables);
      std::erase(others, variable);
      if (parse_expression(
              source, others, [this](const std::string& name) { return parameter(name); }, law)
              .text != result.text) {
        throw InvalidInput(fmt::format("'{}' is a variable here and also a parameter; rename the parameter", variable));
      }
    }
    return result;
  } catch (const InvalidInput& problem) {
    if (std::string_view(problem.what()).starts_with("line ")) throw;
    node.fail(problem.what());
  }
}

double Values::number(const Node& node) {
  const double value = expression(node, "").constant.value_or(0);
  if (std::abs(value) > kLargestNumber) node.fail(fmt::format("{:g} is too large a number", value));
  return value;
}

double Values::positive(const Node& node, std::string_view what) {
  const double value = number(node);
  if (value <= 0) node.fail(fmt::format("the {} must be positive, but is {:g}", what, value));
  return value;
}

Point Values::numbers(const Node& node, int size, std::string_view what) {
  const std::vector<Node>& items = node.as_list(fmt::format("a list of {} numbers for '{}'", size, what));
  if (count(items) != size) {
    node.fail(fmt::format("'{}' needs {} numbers here, but has {}{}", what, size, items.size(),
                          count(items) > size ? "; a decimal comma, or a comma in an expression without quotes, "
                                                "splits a number in two"
                                              : ""));
  }
  Point point{};
  for (int i = 0; i < size; ++i) point[i] = number(items[i]);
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
