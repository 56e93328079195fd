#pragma once

#include <map>
#include <set>
#include <string>

#include "core/document/domain.h"
#include "core/document/text/document.h"
#include "core/document/values/units.h"

namespace waveport::domain {

/// Products of a few such numbers are still finite.
inline constexpr double kLargestNumber = 1e60;

/// A document's `unit` in metres; nothing if the node is null.
[[nodiscard]] std::optional<double> read_unit(const Node* node);

/// Turns a document's nodes into numbers, under its parameters. Every error names the node's line.
class Values {
 public:
  /// `declared` is the `parameters` map, or null. Defaults may use each other, in any order. `length_unit` is the
  /// document's, in metres.
  Values(const Node* declared, const std::map<std::string, double>& overrides, std::optional<double> length_unit);

  [[nodiscard]] const std::map<std::string, double>& parameters() const { return known_; }

  /// `variables` holds the letters that may appear, such as "xyz". If the last is `k`, the formula may be a law, and
  /// use `i`, `j`, `f` and `omega` too. A parameter of one of those five names wins.
  [[nodiscard]] Formula formula(const Node& node, std::string_view variables, std::optional<double> wave_speed = {});
  /// A length or a speed may carry a unit, as in `85 um`, and comes back in the document's.
  [[nodiscard]] double number(const Node& node, Quantity quantity = Quantity::kPlain);
  [[nodiscard]] double positive(const Node& node, std::string_view what, Quantity quantity = Quantity::kPlain);
  [[nodiscard]] double positive_length(const Node& node, std::string_view what) {
    return positive(node, what, Quantity::kLength);
  }
  /// That of a parameter, which may be a length, a speed or a temperature with its unit.
  [[nodiscard]] double parameter_value(const Node& node);
  /// In kelvin. It may end in K, or in C or °C for degrees Celsius, and may vary with place.
  [[nodiscard]] Formula temperature(const Node& node);
  /// A list of exactly `size` numbers, at most three; the rest of the result is 0.
  [[nodiscard]] Point numbers(const Node& node, int size, std::string_view what, Quantity quantity = Quantity::kPlain);
  [[nodiscard]] Point lengths(const Node& node, int size, std::string_view what) {
    return numbers(node, size, what, Quantity::kLength);
  }
  [[nodiscard]] Point unit_vector(const Node& node, int size, std::string_view what);
  /// The unit part of an `up` that is perpendicular to `axis`.
  [[nodiscard]] Point up(const Node& node, const Point& axis);
  [[nodiscard]] bool declares(const std::string& name) const { return defaults_.contains(name); }
  [[nodiscard]] std::optional<double> length_unit() const { return unit_; }
  /// Whether a number carries a unit, or uses a parameter that does.
  [[nodiscard]] bool has_unit(const Node& node);
  /// Whether an expression writes the imaginary unit as `j`.
  [[nodiscard]] bool uses_j(const Node& node) const;

 private:
  double parameter(const std::string& name);
  /// A formula before it is folded, which loses the sign of a zero.
  Formula parse(const Node& node, std::string_view variables, std::optional<double> wave_speed, Quantity quantity);

  std::optional<double> unit_;
  int units_met_ = 0;  ///< How often a unit has been read, or a parameter that has one.
  std::set<std::string> with_units_;
  std::map<std::string, const Node*> defaults_;
  std::map<std::string, double> known_;
  std::set<std::string> resolving_;
};

}  // namespace waveport::domain
