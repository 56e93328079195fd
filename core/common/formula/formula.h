#pragma once

#include <array>

#include <string>
#include <vector>

#include "core/common/formula/functions.h"

namespace waveport::law {

/// A complex function of place and frequency, such as a material's density. It is kept as text, which is also its
/// stored form, and threads may share it.
///
/// The text has no spaces. It holds numbers, `i`, the coordinates `x`, `y` and `z`, the wavenumber `k`, its square `l`,
/// arithmetic, the functions of functions.h, and `table(k,k₁,v₁,k₂,v₂,…)`, which joins its rows by straight lines.
class Formula {
 public:
  /// Throws InvalidInput if the text is not well formed.
  explicit Formula(std::string text);

  [[nodiscard]] const std::string& text() const { return text_; }
  /// Whether it has any of these letters as a variable.
  [[nodiscard]] bool uses(std::string_view variables) const;

  [[nodiscard]] Complex at(Complex k, const std::array<double, 3>& point = {}) const;
  /// Along a path on which k and λ have these series.
  [[nodiscard]] Series along(const Series& k, const Series& lambda) const;

 private:
  struct Table {
    std::vector<double> places;
    std::vector<Complex> values;
  };

  /// One step of a program for a stack. It applies a function or a table, or else pushes a variable or a constant.
  struct Step {
    const Function* function = nullptr;
    int table = -1;
    char variable = 0;
    Complex constant;
  };

  class Parser;

  template <typename Number>
  Number run(const Number& k, const Number& lambda, const std::array<double, 3>& point) const;

  std::string text_;
  std::vector<Step> steps_;
  std::vector<Table> tables_;
};

/// The text with each use of a one-letter variable replaced.
[[nodiscard]] std::string substituted(std::string_view text, char variable, std::string_view replacement);
/// A number as a formula, to the last bit.
[[nodiscard]] std::string literal(Complex value);

}  // namespace waveport::law
