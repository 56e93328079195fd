#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace waveport::domain {

/// A formula in x, y, z and t with its parameters replaced by their values and its spacing removed, so that equal
/// formulas have equal text.
struct Expression {
  std::string text;
  std::optional<double> constant;  ///< Its value, if it has no variable.
  /// Whether it is complex, or varies with frequency. It is then the text of a law::Formula, and has no `constant`.
  bool is_law = false;
};

[[nodiscard]] Expression constant_expression(double value);

/// The value of a parameter. Throws InvalidInput if there is none of that name.
using ParameterLookup = std::function<double(const std::string& name)>;

/// What a material's expression needs for `i`, `j`, `k`, `f` and `omega`. A parameter of one of those names wins.
struct LawNames {
  std::function<bool(const std::string& name)> is_parameter;
  std::optional<double> wave_speed;
};

/// The text of a law::Formula as an expression. One that comes to a real number is just that number.
[[nodiscard]] Expression law_expression(const std::string& text);

/// `variables` holds the letters that may appear, such as "xy". Throws InvalidInput with the cause but no line.
[[nodiscard]] Expression parse_expression(std::string_view source, std::string_view variables,
                                          const ParameterLookup& parameter, const LawNames* law = nullptr);

/// Whether a parameter may have this name.
[[nodiscard]] bool is_parameter_name(std::string_view name);

/// An Expression ready to evaluate. Each thread needs its own.
class Evaluator {
 public:
  explicit Evaluator(const Expression& expression);
  Evaluator(Evaluator&&) noexcept;
  Evaluator& operator=(Evaluator&&) noexcept;
  ~Evaluator();

  [[nodiscard]] double at_point(const std::array<double, 3>& point) const;
  [[nodiscard]] double at_parameter(double t) const;

 private:
  struct Compiled;
  std::unique_ptr<Compiled> compiled_;
  double constant_ = 0;
};

}  // namespace waveport::domain
