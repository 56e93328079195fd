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
};

[[nodiscard]] Expression constant_expression(double value);

/// The value of a parameter. Throws InvalidInput if there is none of that name.
using ParameterLookup = std::function<double(const std::string& name)>;

/// `variables` holds the letters that may appear, such as "xy". Throws InvalidInput with the cause but no line.
[[nodiscard]] Expression parse_expression(std::string_view source, std::string_view variables,
                                          const ParameterLookup& parameter);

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
