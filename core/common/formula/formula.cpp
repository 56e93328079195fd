#include "core/common/formula/formula.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "core/common/errors.h"

namespace waveport::law {
namespace {

/// Deeper nesting is refused, so that no text can exhaust the stack.
constexpr int kMostDepth = 500;

bool is_name_letter(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0; }

Complex first(Complex number) { return number; }
Complex first(const Series& series) { return series[0]; }

Complex applied(const Function& function, Complex a, Complex b) { return function.of_numbers(a, b); }
Series applied(const Function& function, const Series& a, const Series& b) {
  return function.of_series(function.of_numbers(a[0], b[0]), a, b);
}

}  // namespace

/// By recursive descent. As in real expressions, −a^b is −(a^b), and ^ groups to the right.
class Formula::Parser {
 public:
  explicit Parser(Formula& formula) : formula_(formula), steps_(formula.steps_), rest_(formula.text_) {}

  void parse() {
    sum();
    expect(rest_.empty());
  }

 private:
  static void expect(bool holds) {
    if (!holds) throw InvalidInput("is not a well-formed expression");
  }

  bool take(char sign) {
    const bool found = rest_.starts_with(sign);
    if (found) rest_.remove_prefix(1);
    return found;
  }

  static bool is_constant(const Step& step) { return step.function == nullptr && step.table < 0 && step.variable == 0; }

  /// Constants are folded at once.
  void apply(std::string_view name) {
    const Function& function = *find_function(name);
    const auto operands = steps_.end() - function.arguments;
    if (!std::all_of(operands, steps_.end(), is_constant)) return steps_.push_back({&function});
    operands->constant = function.of_numbers(operands->constant, steps_.back().constant);
    steps_.erase(operands + 1, steps_.end());
  }

  void chain(std::string_view signs, void (Parser::*operand)()) {
    (this->*operand)();
    while (!rest_.empty() && signs.find(rest_[0]) != std::string_view::npos) {
      const std::string_view sign = rest_.substr(0, 1);
      rest_.remove_prefix(1);
      (this->*operand)();
      apply(sign);
    }
  }

  void sum() { chain("+-", &Parser::product); }
  void product() { chain("*/", &Parser::factor); }

  void factor() {
    expect(++depth_ <= kMostDepth);
    if (take('-')) {
      steps_.emplace_back();
      factor();
      apply("-");
    } else if (take('+')) {
      factor();
    } else if (primary(); take('^')) {
      factor();
      apply("pow");
    }
    --depth_;
  }

  void primary() {
    if (take('(')) {
      sum();
      return expect(take(')'));
    }
    expect(!rest_.empty());
    if (std::isalpha(static_cast<unsigned char>(rest_[0])) == 0) {
      double value = 0;
      const auto [end, problem] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
      expect(problem == std::errc());
      rest_.remove_prefix(end - rest_.data());
      return steps_.push_back({.constant = value});
    }
    const std::string_view name(rest_.begin(), std::ranges::find_if_not(rest_, is_name_letter));
    rest_.remove_prefix(name.size());
    if (take('(')) return name == "table" ? table() : call(name);
    expect(name.size() == 1 && std::string_view("ixyzkl").find(name) != std::string_view::npos);
    steps_.push_back(name == "i" ? Step{.constant = kI} : Step{.variable = name[0]});
  }

  void call(std::string_view name) {
    const Function* function = find_function(name);
    expect(function != nullptr);
    sum();
    const bool takes_any = name == "min" || name == "max";
    int arguments = 1;
    for (; take(','); ++arguments) {
      sum();
      if (takes_any) apply(name);
    }
    expect(take(')') && (takes_any || arguments == function->arguments));
    if (!takes_any) apply(name);
  }

  Complex next_constant() {
    sum();
    expect(is_constant(steps_.back()));
    const Complex value = steps_.back().constant;
    steps_.pop_back();
    return value;
  }

  void table() {
    sum();
    Table rows;
    while (take(',')) {
      rows.places.push_back(next_constant().real());
      expect(take(','));
      rows.values.push_back(next_constant());
    }
    expect(take(')') && rows.places.size() >= 2);
    steps_.push_back({.table = count(formula_.tables_)});
    formula_.tables_.push_back(std::move(rows));
  }

  Formula& formula_;
  std::vector<Step>& steps_;
  std::string_view rest_;
  int depth_ = 0;
};

Formula::Formula(std::string text) : text_(std::move(text)) { Parser(*this).parse(); }

bool Formula::uses(std::string_view variables) const {
  return std::ranges::any_of(steps_,
                             [&](const Step& step) { return variables.find(step.variable) != std::string_view::npos; });
}

template <typename Number>
Number Formula::run(const Number& k, const Number& lambda, const std::array<double, 3>& point) const {
  thread_local std::vector<Number> stack;
  stack.clear();
  for (const Step& step : steps_) {
    if (step.function != nullptr) {
      const auto operands = stack.end() - step.function->arguments;
      *operands = applied(*step.function, *operands, stack.back());
      stack.erase(operands + 1, stack.end());
    } else if (step.table >= 0) {
      // Past its rows a table keeps its end values. Requests are refused there, but meshing may look.
      const auto& [places, values] = tables_[step.table];
      const double given = first(stack.back()).real();
      const double place = std::clamp(given, places.front(), places.back());
      const auto row = std::upper_bound(places.begin() + 1, places.end() - 1, place) - places.begin() - 1;
      const Complex slope = (values[row + 1] - values[row]) / (places[row + 1] - places[row]);
      stack.back() = constant_like(k, values[row] + slope * (place - places[row])) +
                     constant_like(k, slope) * (stack.back() - constant_like(k, first(stack.back())));
    } else if (step.variable == 'k' || step.variable == 'l') {
      stack.push_back(step.variable == 'k' ? k : lambda);
    } else {
      stack.push_back(constant_like(k, step.variable == 0 ? step.constant : point[step.variable - 'x']));
    }
  }
  return stack.back();
}

Complex Formula::at(Complex k, const std::array<double, 3>& point) const { return run(k, k * k, point); }

Series Formula::along(const Series& k, const Series& lambda) const {
  return k.size() == 1 ? Series{{run(k[0], lambda[0], {})}} : run(k, lambda, {});
}

std::string substituted(std::string_view text, char variable, std::string_view replacement) {
  std::string result;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool stands_alone =
        (at == 0 || !is_name_letter(text[at - 1])) && (at + 1 == text.size() || !is_name_letter(text[at + 1]));
    result += text[at] == variable && stands_alone ? replacement : text.substr(at, 1);
  }
  return result;
}

std::string literal(Complex value) {
  if (value.imag() == 0) return fmt::format("({})", value.real() + 0.0);
  return fmt::format("({}{:+}*i)", value.real() + 0.0, value.imag());
}

}  // namespace waveport::law
