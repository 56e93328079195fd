#pragma once

#include <map>
#include <set>
#include <string>

#include "core/document/domain.h"
#include "core/document/text/document.h"

namespace waveport::domain {

/// Products of a few such numbers are still finite.
inline constexpr double kLargestNumber = 1e60;

/// Turns a document's nodes into numbers, under its parameters. Every error names the node's line.
class Values {
 public:
  /// `declared` is the `parameters` map, or null. Defaults may use each other, in any order.
  Values(const Node* declared, const std::map<std::string, double>& overrides);

  [[nodiscard]] const std::map<std::string, double>& parameters() const { return known_; }

  /// `variables` holds the letters that may appear, such as "xyz". If the last is `k`, the formula may be a law, and
  /// use `i`, `j`, `f` and `omega` too. A parameter of one of those five names wins.
  [[nodiscard]] Formula formula(const Node& node, std::string_view variables, std::optional<double> wave_speed = {});
  [[nodiscard]] double number(const Node& node);
  [[nodiscard]] double positive(const Node& node, std::string_view what);
  /// A list of exactly `size` numbers, at most three; the rest of the result is 0.
  [[nodiscard]] Point numbers(const Node& node, int size, std::string_view what);
  [[nodiscard]] Point unit_vector(const Node& node, int size, std::string_view what);
  /// The unit part of an `up` that is perpendicular to `axis`.
  [[nodiscard]] Point up(const Node& node, const Point& axis);
  [[nodiscard]] bool declares(const std::string& name) const { return defaults_.contains(name); }

 private:
  double parameter(const std::string& name);
  /// A formula before it is folded, which loses the sign of a zero.
  Formula parse(const Node& node, std::string_view variables, std::optional<double> wave_speed);

  std::map<std::string, const Node*> defaults_;
  std::map<std::string, double> known_;
  std::set<std::string> resolving_;
};

}  // namespace waveport::domain
