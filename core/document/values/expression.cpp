#include "core/document/values/expression.h"

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <mutex>
#include <vector>

#include "core/common/errors.h"
#include "core/common/formula/formula.h"
#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/common/words.h"

namespace waveport::domain {
namespace {

const std::vector<std::string>& function_names() {
  static const std::vector<std::string> names{"abs",   "acos", "acosh", "asin", "asinh", "atan",  "atan2",
                                              "atanh", "ceil", "cos",   "cosh", "exp",   "floor", "hypot",
                                              "ln",    "log",  "log10", "log2", "max",   "min",   "pow",
                                              "sign",  "sin",  "sinh",  "sqrt", "tan",   "tanh"};
  return names;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_letter(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || static_cast<unsigned char>(c) >= 0x80;
}

std::string literal(double value) { return fmt::format("{}", value + 0.0); }

/// Word processors put in a typographic minus and unbreakable spaces.
std::string with_plain_signs(std::string_view source) {
  std::string text;
  while (!source.empty()) {
    const std::size_t space = wide_space_length(source);
    text += space > 0 ? ' ' : source[0];
    source.remove_prefix(std::max<std::size_t>(space, 1));
  }
  for (const auto& [fancy, plain] : {std::pair{"\u2212", "-"}, {"**", "^"}}) {
    for (auto at = text.find(fancy); at != std::string::npos; at = text.find(fancy, at)) {
      text.replace(at, std::string_view(fancy).size(), plain);
    }
  }
  return text;
}

/// Rewrites a user's formula token by token, so that muParser sees only numbers, arithmetic and known functions.
class Rewriter {
 public:
  Rewriter(std::string_view source, std::string_view variables, const ParameterLookup& parameter, const LawNames* law)
      : source_(source), rest_(source), variables_(variables), parameter_(parameter), law_(law) {}

  Expression rewrite() {
    while (skip_spaces()) {
      if (is_digit(rest_[0]) || rest_[0] == '.') {
        operand(number_text());
      } else if (is_letter(rest_[0])) {
        name();
      } else {
        punctuation();
      }
    }
    if (text_.empty()) throw InvalidInput("expected a number or an expression");
    if (depth_ != 0) unbalanced();
    if (is_law_) return as_law();
    const double value = evaluate();
    if (varies_) return {text_, std::nullopt};
    if (!std::isfinite(value)) fail("is not a finite number");
    return constant_expression(value);
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const {
    throw InvalidInput(fmt::format("{} {}", in_quotes(source_), cause));
  }

  [[noreturn]] void unbalanced() const {
    fail("has unbalanced parentheses; inside [ ] or { }, put quotes around an expression that has a comma");
  }

  bool skip_spaces() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n"), rest_.size()));
    return !rest_.empty();
  }

  void operand(const std::string& text) {
    if (after_operand_) fail("lacks an operator, such as *, between two values; numbers carry no units");
    text_ += text;
    after_operand_ = true;
  }

  double number() {
    double value = 0;
    const auto [end, problem] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (problem != std::errc()) fail("has a number that cannot be read");
    rest_.remove_prefix(end - rest_.data());
    return value;
  }

  /// A number with `i` or `j` straight after it is imaginary.
  std::string number_text() {
    std::string text = literal(number());
    const bool has_suffix = !rest_.empty() && (rest_[0] == 'i' || rest_[0] == 'j') &&
                            (rest_.size() == 1 || !(is_letter(rest_[1]) || is_digit(rest_[1])));
    if (!has_suffix) return text;
    if (law_ == nullptr) fail("is complex, but must be real here");
    rest_.remove_prefix(1);
    is_law_ = true;
    return "(" + text + "*i)";
  }

  /// Nothing unless the word is the imaginary unit or stands for the frequency.
  [[nodiscard]] std::optional<std::string> law_name(const std::string& word) const {
    if (law_ == nullptr || law_->is_parameter(word)) return std::nullopt;
    if (word == "i" || word == "j") return "i";
    if (word == "k") return word;
    if (word != "f" && word != "omega") return std::nullopt;
    if (!law_->wave_speed) fail(fmt::format("uses {}, which needs the domain's 'wave_speed'", in_quotes(word)));
    return "(" + literal(*law_->wave_speed / (word == "f" ? 2 * kPi : 1)) + "*k)";
  }

  [[nodiscard]] Expression as_law() const {
    try {
      return law_expression(text_);
    } catch (const InvalidInput& problem) {
      fail(problem.what());
    }
  }

  void name() {
    const auto end = std::ranges::find_if_not(rest_, [](char c) { return is_letter(c) || is_digit(c); });
    const std::string word(rest_.begin(), end);
    rest_.remove_prefix(word.size());
    if (after_operand_) operand(word);
    if (skip_spaces() && rest_[0] == '(') {
      if (std::ranges::find(function_names(), word) == function_names().end()) {
        fail(fmt::format("uses the unknown function {}{}", in_quotes(word), suggestion(word, function_names())));
      }
      text_ += word;
    } else if (word.size() == 1 && variables_.find(word) != std::string_view::npos) {
      varies_ = true;
      operand(word);
    } else if (const std::optional<std::string> meaning = law_name(word)) {
      is_law_ = true;
      operand(*meaning);
    } else {
      operand("(" + literal(word == "pi" ? kPi : parameter_(word)) + ")");
    }
  }

  void punctuation() {
    if (rest_.starts_with("//") || rest_.starts_with("/*")) {
      fail(fmt::format("has a {} comment; remove it, or start the comment with #", rest_.substr(0, 2)));
    }
    const char sign = rest_[0];
    rest_.remove_prefix(1);
    if (std::string_view("+-*/^(),").find(sign) == std::string_view::npos) {
      fail(fmt::format("has the character {}, which is not arithmetic", in_quotes({&sign, 1})));
    }
    if (sign == ',' && depth_ == 0) fail("has a decimal comma; write decimals with a point");
    if (sign == '(' && after_operand_) operand("(");
    depth_ += sign == '(' ? 1 : sign == ')' ? -1 : 0;
    if (depth_ < 0) unbalanced();
    text_ += sign;
    after_operand_ = sign == ')';
  }

  [[nodiscard]] double evaluate() const {
    double value = 0;  // Most values are plain numbers, which need no parser.
    const char* end = text_.data() + text_.size();
    if (std::from_chars(text_.data(), end, value).ptr == end) return value;
    try {
      return Evaluator({text_, std::nullopt}).at_parameter(0);
    } catch (const mu::Parser::exception_type&) {
      fail("is not a well-formed expression");
    }
  }

  std::string_view source_, rest_, variables_;
  const ParameterLookup& parameter_;
  const LawNames* law_;
  std::string text_;
  int depth_ = 0;
  bool after_operand_ = false;
  bool varies_ = false;
  bool is_law_ = false;
};

}  // namespace

Expression constant_expression(double value) { return {literal(value), value}; }

Expression law_expression(const std::string& text) {
  const law::Formula formula(text);
  if (formula.uses("xyzkl")) return {text, std::nullopt, true};
  const Complex value = formula.at(0);
  if (!is_finite(value)) throw InvalidInput("is not a finite number");
  return value.imag() == 0 ? constant_expression(value.real()) : Expression{law::literal(value), std::nullopt, true};
}

Expression parse_expression(std::string_view source, std::string_view variables, const ParameterLookup& parameter,
                            const LawNames* law) {
  limits::kExpressionBytes.check(static_cast<double>(source.size()), "bytes in an expression");
  return Rewriter(with_plain_signs(source), variables, parameter, law).rewrite();
}

bool is_parameter_name(std::string_view name) {
  return !name.empty() && name != "pi" && is_letter(name[0]) &&
         std::ranges::all_of(name, [](char c) { return is_letter(c) || is_digit(c); });
}

struct Evaluator::Compiled {
  mu::Parser parser;
  std::array<double, 3> point{};
  double t = 0;
};

Evaluator::Evaluator(const Expression& expression) : constant_(expression.constant.value_or(0)) {
  if (expression.constant) return;
  static std::mutex shared_tables;  // muParser sets up and reads process-wide tables while it compiles.
  const std::lock_guard lock(shared_tables);
  compiled_ = std::make_unique<Compiled>();
  mu::Parser& parser = compiled_->parser;
  parser.EnableOptimizer(false);  // It reorders sums, which costs digits.
  // muParser lacks some of these, and its formulas for the others cancel or overflow.
  using Function = double (*)(double);
  const std::initializer_list<std::pair<const char*, Function>> functions{
      {"log", [](double x) { return std::log(x); }},     {"log2", [](double x) { return std::log2(x); }},
      {"floor", [](double x) { return std::floor(x); }}, {"ceil", [](double x) { return std::ceil(x); }},
      {"asinh", [](double x) { return std::asinh(x); }}, {"acosh", [](double x) { return std::acosh(x); }},
      {"atanh", [](double x) { return std::atanh(x); }}};
  for (const auto& [name, function] : functions) parser.DefineFun(name, function);
  parser.DefineFun(
      "hypot", +[](double x, double y) { return std::hypot(x, y); });
  parser.DefineFun(
      "pow", +[](double x, double y) { return std::pow(x, y); });
  parser.DefineVar("x", compiled_->point.data());
  parser.DefineVar("y", &compiled_->point[1]);
  parser.DefineVar("z", &compiled_->point[2]);
  parser.DefineVar("t", &compiled_->t);
  parser.SetExpr(expression.text);
  parser.Eval();
}

Evaluator::Evaluator(Evaluator&&) noexcept = default;
Evaluator& Evaluator::operator=(Evaluator&&) noexcept = default;
Evaluator::~Evaluator() = default;

double Evaluator::at_point(const std::array<double, 3>& point) const {
  if (!compiled_) return constant_;
  compiled_->point = point;
  return compiled_->parser.Eval();
}

double Evaluator::at_parameter(double t) const {
  if (!compiled_) return constant_;
  compiled_->t = t;
  return compiled_->parser.Eval();
}

}  // namespace waveport::domain
