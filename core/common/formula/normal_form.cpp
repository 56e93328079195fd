#include "core/common/formula/formula.h"

namespace waveport::law {
namespace {

/// Two coefficients cancel if their sum is below this share of either, which allows for the rounding of a rotation.
constexpr double kCancelled = 1e-12;
/// Larger products and higher powers are not multiplied out. More would see through more spellings, and take longer.
constexpr std::size_t kMostTerms = 1000;
constexpr double kMostPower = 32;

/// The coefficient of each product of indeterminates.
using Polynomial = std::map<std::multiset<int>, Complex>;

Polynomial plus_multiple(Polynomial sum, Complex factor, const Polynomial& other) {
  for (const auto& [monomial, coefficient] : other) {
    const Complex total = sum[monomial] += factor * coefficient;
    if (total == 0.0 || std::abs(total) < kCancelled * std::abs(factor * coefficient)) sum.erase(monomial);
  }
  return sum;
}

Polynomial number(Complex value) { return plus_multiple({}, value, {{{}, 1}}); }

/// The s for which f(−u) = s f(u), or 0 if there is none.
double parity_of(const std::string& function) {
  if (function == "abs" || function == "cos" || function == "cosh") return 1;
  return std::set<std::string>{"reciprocal", "sign", "sin", "sinh", "tan", "tanh"}.contains(function) ? -1 : 0;
}

/// Numbers the indeterminates of all the formulas that it is given, so that their polynomials can be compared.
class NormalForms {
 public:
  Polynomial of(const Formula& formula) {
    return formula.evaluate<Polynomial>(
        [&](const Formula::Node& leaf) { return leaf.variable == 0 ? number(leaf.value) : named({{leaf.variable}}); },
        [&](const Formula::Node& node, const Polynomial& a, const Polynomial& b) {
          if (node.table) return named({"table", a, {}, *node.table});
          return applied(std::string(node.function->name), a, node.operands == 2 ? b : Polynomial{});
        });
  }

 private:
  /// A variable, or a function with its operands.
  struct Indeterminate {
    std::string name;
    Polynomial first, second;
    Formula::Table table;
  };

  Polynomial named(const Indeterminate& given) {
    const double parity = parity_of(given.name);
    for (int index = 0; index < count(known_); ++index) {
      const auto& [name, first, second, table] = known_[index];
      if (name != given.name || table != given.table || !plus_multiple(second, -1, given.second).empty()) continue;
      if (plus_multiple(first, -1, given.first).empty()) return {{{index}, 1}};
      if (parity != 0 && plus_multiple(first, 1, given.first).empty()) return {{{index}, parity}};
    }
    known_.push_back(given);
    return {{{count(known_) - 1}, 1}};
  }

  Polynomial product(const Polynomial& a, const Polynomial& b) {
    if (a.size() * b.size() > kMostTerms) return named({"*", a, b});
    Polynomial result;
    for (const auto& [left, factor] : a) {
      for (const auto& [right, coefficient] : b) {
        std::multiset<int> monomial = left;
        monomial.insert(right.begin(), right.end());
        result = plus_multiple(std::move(result), factor, {{monomial, coefficient}});
      }
    }
    return result;
  }

  Polynomial applied(const std::string& name, const Polynomial& a, const Polynomial& b) {
    if (name == "+" || name == "-") return plus_multiple(a, name == "+" ? 1 : -1, b);
    if (name == "negative") return plus_multiple({}, -1, a);
    if (name == "*") return product(a, b);
    if (name == "hypot") return named({"sqrt", plus_multiple(product(a, a), 1, product(b, b))});
    const Complex constant = b.size() == 1 && b.contains({}) ? b.at({}) : 0;
    if (name == "/") return product(a, constant != 0.0 ? number(1.0 / constant) : named({"reciprocal", b}));
    const double times = std::abs(constant);
    if (name != "pow" || times == 0 || times > kMostPower || constant != std::round(constant.real()))
      return named({name, a, b});
    Polynomial power = a;
    for (int i = 1; i < times; ++i) power = product(power, a);
    return constant.real() > 0 ? power : named({"reciprocal", power});
  }

  std::vector<Indeterminate> known_;
};

}  // namespace

bool are_identical(const Formula& first, const Formula& second) {
  NormalForms forms;
  return plus_multiple(forms.of(first), -1, forms.of(second)).empty();
}

}  // namespace waveport::law
