#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/common/errors.h"
#include "core/common/formula/formula.h"
#include "core/common/text.h"

namespace waveport::law {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_name_letter(char c) {
  return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

bool is_constant(const Formula::Node& node) { return node.operands == 0 && node.variable == 0; }

}  // namespace

/// Dijkstra's shunting yard, which does not recurse, so that no nesting can exhaust the stack.
class Formula::Parser {
 public:
  Parser(Formula& formula, std::string_view source, const Lookup& lookup, bool is_typed)
      : formula_(formula),
        nodes_(formula.nodes_),
        source_(source),
        rest_(source),
        lookup_(lookup),
        is_typed_(is_typed) {}

  void parse() {
    if (!skip_spaces()) throw InvalidInput("expected a number or an expression");
    while (skip_spaces()) {
      const bool is_number = is_digit(rest_[0]) || rest_[0] == '.';
      if (after_operand_ && (is_number || is_name_letter(rest_[0]) || rest_[0] == '('))
        fail("lacks an operator, such as *, between two values, or has a unit that is not known");
      is_number ? number() : is_name_letter(rest_[0]) ? name() : punctuation();
    }
    if (depth_ != 0) unbalanced();
    apply_down_to(kSum);
  }

 private:
  /// So −a^b is −(a^b).
  enum Precedence { kBracket, kSum, kProduct, kNegation, kPower };

  /// An operator that waits for its last operand, or an open bracket with the name of the function before it.
  struct Pending {
    Precedence precedence;
    std::string_view name;
    int arguments = 0;
  };

  [[noreturn]] void fail(std::string_view cause) const {
    throw InvalidInput(fmt::format("{} {}", in_quotes(source_), cause));
  }

  [[noreturn]] void unbalanced() const {
    fail("has unbalanced parentheses; inside [ ] or { }, put quotes around an expression that has a comma");
  }

  void expect(bool holds) const {
    if (!holds) fail("is not a well-formed expression");
  }

  bool skip_spaces() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n"), rest_.size()));
    return !rest_.empty();
  }

  [[nodiscard]] std::string_view next_word() const {
    return {rest_.begin(), std::ranges::find_if_not(rest_, is_name_letter)};
  }

  void leaf(const Node& node, std::string_view text) {
    nodes_.push_back(node);
    formula_.text_ += text;
    after_operand_ = true;
  }

  void graft(const Formula& subtree) {
    nodes_.append_range(subtree.nodes_);
    formula_.text_ += "(" + subtree.text_ + ")";
    formula_.variables_ |= subtree.variables_;
    formula_.functions_.insert(subtree.functions_.begin(), subtree.functions_.end());
    after_operand_ = true;
  }

  /// A number with `i` or `j` straight after it is imaginary.
  void number() {
    double value = 0;
    const auto [end, problem] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (problem != std::errc()) fail("has a number that cannot be read");
    rest_.remove_prefix(end - rest_.data());
    if (next_word() != "i" && next_word() != "j")
      return leaf({.value = value, .real_value = value}, fmt::format("{}", value));
    rest_.remove_prefix(1);
    graft(Formula(fmt::format("{}*i", value)));
  }

  void name() {
    const std::string_view word = next_word();
    rest_.remove_prefix(word.size());
    if (skip_spaces() && rest_[0] == '(') {
      if (is_typed_ ? !std::ranges::contains(documented_functions(), word) : word != "table" && !find_function(word))
        fail(fmt::format("uses the unknown function {}{}", in_quotes(word), suggestion(word, documented_functions())));
      formula_.text_ += word;
      punctuation();
      pending_.back().name = word;
    } else if (const std::optional<Formula> subtree = lookup_(std::string(word))) {
      graft(*subtree);
    } else {
      expect(word.size() == 1 && std::string_view("ijxyztkl").contains(word));
      const char letter = word == "j" ? 'i' : word[0];
      leaf(letter == 'i' ? Node{.value = kI} : Node{.variable = letter}, {&letter, 1});
      formula_.variables_ |= 1U << (letter - 'a');
    }
  }

  void punctuation() {
    if (rest_.starts_with("//") || rest_.starts_with("/*"))
      fail(fmt::format("has a {} comment; remove it, or start the comment with #", rest_.substr(0, 2)));
    const std::string_view sign = rest_.substr(0, 1);
    rest_.remove_prefix(1);
    if (sign == "(") {
      pending_.push_back({kBracket});
      ++depth_;
    } else if (sign == ")" || sign == ",") {
      if (depth_ == 0) sign == ")" ? unbalanced() : fail("has a decimal comma; write decimals with a point");
      end_argument(sign == ")");
    } else if (sign == "+" || sign == "-") {
      if (after_operand_) apply_down_to(kSum);
      if (after_operand_) pending_.push_back({kSum, sign});
      if (!after_operand_ && sign == "-") pending_.push_back({kNegation, "negative"});
    } else if (sign == "*" || sign == "/") {
      apply_down_to(kProduct);
      pending_.push_back({kProduct, sign});
    } else if (sign == "^") {  // It groups to the right, so no operator before it is complete.
      expect(after_operand_);
      pending_.push_back({kPower, "pow"});
    } else {
      fail(fmt::format("has the character {}, which is not arithmetic", in_quotes(sign)));
    }
    formula_.text_ += sign;
    after_operand_ = sign == ")";
  }

  /// Applies the waiting operators that bind at least this tightly.
  void apply_down_to(Precedence least) {
    expect(after_operand_);
    for (; !pending_.empty() && pending_.back().precedence >= least; pending_.pop_back()) apply(pending_.back().name);
  }

  void apply(std::string_view name) {
    const Function& function = *find_function(name);
    formula_.functions_.insert(function.name);
    const auto first = nodes_.end() - function.arguments;
    if (!std::all_of(first, nodes_.end(), is_constant)) return nodes_.push_back({function.arguments, &function});
    first->value = function.of_numbers(first->value, nodes_.back().value);
    first->real_value = function.of_reals(first->real_value, nodes_.back().real_value);
    nodes_.erase(first + 1, nodes_.end());
  }

  void end_argument(bool is_last) {
    apply_down_to(kSum);
    const std::string_view name = pending_.back().name;
    const int arguments = ++pending_.back().arguments;
    const bool takes_any = name == "min" || name == "max";
    if (takes_any && arguments > 1) apply(name);
    if (!is_last) return;
    pending_.pop_back();
    --depth_;
    if (name == "table") return table(arguments - 1);
    expect(takes_any || arguments == (name.empty() ? 1 : find_function(name)->arguments));
    if (!takes_any && !name.empty()) apply(name);
  }

  /// Makes the last so many constants the rows of a table.
  void table(int entries) {
    const auto first = nodes_.end() - entries;
    expect(entries >= 4 && entries % 2 == 0 && std::all_of(first, nodes_.end(), is_constant));
    const auto rows = std::make_shared<Table>();
    for (auto row = first; row != nodes_.end(); row += 2) {
      rows->places.push_back(row[0].value.real());
      rows->values.push_back(row[1].value);
    }
    nodes_.erase(first, nodes_.end());
    nodes_.push_back({.operands = 1, .table = rows});
  }

  Formula& formula_;
  std::vector<Node>& nodes_;
  std::string_view source_, rest_;
  const Lookup& lookup_;
  bool is_typed_, after_operand_ = false;
  std::vector<Pending> pending_;
  int depth_ = 0;
};

Formula::Formula(std::string_view source, const Lookup& lookup, bool is_typed) {
  Parser(*this, source, lookup, is_typed).parse();
}

Formula::Formula(std::string_view source, const std::map<std::string, Formula>& subtrees)
    : Formula(
          source,
          [&](const std::string& name) {
            return subtrees.contains(name) ? std::optional(subtrees.at(name)) : std::nullopt;
          },
          false) {}

Formula with_scaled_k(const Formula& formula, const Formula& factor) {
  if (factor.constant() == 1.0 || !formula.uses("kl")) return formula;
  return Formula(formula.text(), {{"k", Formula("c*k", {{"c", factor}})}, {"l", Formula("c^2*l", {{"c", factor}})}});
}

bool is_name(std::string_view word) {
  return !word.empty() && !is_digit(word[0]) && std::ranges::all_of(word, is_name_letter);
}

}  // namespace waveport::law
