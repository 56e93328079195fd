#pragma once

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "core/common/formula/functions.h"

namespace waveport::law {

/// An expression tree: a coefficient, a wall's admittance, or a coordinate of a curve. Threads may share it.
///
/// Its leaves are numbers, `i`, the coordinates `x`, `y` and `z`, a curve's parameter `t`, the wavenumber `k` and its
/// square `l`. Its other nodes are the functions of functions.h, and `table(k,k₁,v₁,k₂,v₂,…)`.
class Formula {
 public:
  /// Values that are joined by straight lines.
  struct Table {
    std::vector<double> places;
    std::vector<Complex> values;

    bool operator==(const Table&) const = default;
  };

  /// With operands it is a function or a table. Without, it is a variable or else a constant.
  struct Node {
    int operands = 0;
    const Function* function = nullptr;
    std::shared_ptr<const Table> table;
    char variable = 0;
    Complex value;
    double real_value = 0;  ///< The same constant in real arithmetic, in which `sqrt(-1)` is not a number.

    /// What its function or its table makes of these operands.
    [[nodiscard]] Complex of_numbers(Complex a, Complex b) const;
  };

  /// The subtree that a name stands for, or nothing if the name is a leaf.
  using Lookup = std::function<std::optional<Formula>(const std::string& name)>;

  Formula(double value = 0) : Formula(Complex(value)) {}
  Formula(Complex value);
  /// Parses a text and grafts subtrees onto it, as in `Formula("-i*k/zeta", {{"zeta", impedance}})`. A subtree may
  /// take the place of a variable. Throws InvalidInput, with the cause.
  explicit Formula(std::string_view source, const std::map<std::string, Formula>& subtrees = {});
  /// A text that a user typed may call only the documented functions.
  Formula(std::string_view source, const Lookup& lookup, bool is_typed);

  /// The source without spaces, with each number at its shortest and each subtree in brackets. It parses to the same
  /// tree. Domains' identities and stored models hold it, so it must never change.
  [[nodiscard]] const std::string& text() const { return text_; }
  bool operator==(const Formula& other) const { return text_ == other.text_; }

  /// Whether it has any of these letters as a variable. `i` counts as one.
  [[nodiscard]] bool uses(std::string_view letters) const;
  [[nodiscard]] bool calls(std::string_view function) const { return functions_.contains(function); }
  /// Whether it is complex or varies with frequency.
  [[nodiscard]] bool is_law() const { return uses("ikl"); }
  /// Its value, if it is a real number.
  [[nodiscard]] std::optional<double> constant() const;
  /// The number that it comes to, if it is the same at every place and frequency. Otherwise it is unchanged.
  [[nodiscard]] Formula folded() const;

  /// In real arithmetic, for a formula that is no law. A curve's `t` is the first coordinate.
  [[nodiscard]] double real_at(const std::array<double, 3>& point) const;
  [[nodiscard]] Complex at(Complex k, const std::array<double, 3>& point = {}) const;
  /// The same, showing each function or table to `visit`, with its first argument and its value.
  [[nodiscard]] Complex at(Complex k, const std::array<double, 3>& point,
                           const std::function<void(const Node&, Complex, Complex)>& visit) const;
  /// Along a path on which k and λ have these series.
  [[nodiscard]] Series along(const Series& k, const Series& lambda) const;

  /// Evaluates the tree in any algebra, by `leaf(node)` and `branch(node, first operand, last operand)`.
  template <typename Value>
  [[nodiscard]] Value evaluate(const auto& leaf, const auto& branch) const {
    thread_local std::vector<Value> stack;
    if (stack.size() < nodes_.size()) stack.resize(nodes_.size());
    Value* top = stack.data();
    for (const Node& node : nodes_) {
      top -= node.operands;
      *top = node.operands == 0 ? leaf(node) : branch(node, top[0], top[node.operands - 1]);
      ++top;
    }
    return stack[0];
  }

 private:
  class Parser;

  std::vector<Node> nodes_;  ///< Each follows its operands. A subtree without variables is one constant.
  std::string text_;
  unsigned variables_ = 0;  ///< A bit for each letter.
  std::set<std::string_view> functions_;
};

/// Whether algebra shows two formulas to be one function, as `y*y+z*z` and `z^2+y^2` are. Each is multiplied out to a
/// polynomial in its variables and its calls of other functions. Comparing samples could miss a narrow feature.
[[nodiscard]] bool are_identical(const Formula& first, const Formula& second);

/// The same formula where its k is `factor` times another k. The factor may vary with place.
[[nodiscard]] Formula with_scaled_k(const Formula& formula, const Formula& factor);

/// Whether a word can be a name in a formula.
[[nodiscard]] bool is_name(std::string_view word);

}  // namespace waveport::law
