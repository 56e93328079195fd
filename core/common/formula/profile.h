#pragma once

#include <array>
#include <vector>

#include "core/common/formula/formula.h"

namespace waveport::law {

/// A formula at one wavenumber, as a function of place. It is a list of steps in real arithmetic, each of which takes
/// the results of earlier ones. Complex functions are written out in their two parts, and all functions in terms of a
/// few, so only those few need rules for bounding them.
class Profile {
 public:
  enum class Operation {
    kConstant,
    kCoordinate,
    kSum,
    kProduct,
    // These are smooth. A power that is not whole and a logarithm take an operand below 0 as 0.
    kPower,
    kExp,
    kLog,
    kSin,
    kCosh,
    kTanh,
    kAtan,
    kAsinh,
    // These have breaks, which are jumps or kinks.
    kAbs,
    kSign,
    kFloor,
    kMax,
    kAtan2
  };

  struct Step {
    Operation operation;
    int first = 0, second = 0;  ///< The steps that give its operands. A function of one has it as both.
    double number = 0;          ///< A constant's value, a coordinate's axis, or a power's exponent.

    [[nodiscard]] bool has_break() const { return operation >= Operation::kAbs; }
    [[nodiscard]] bool has_stairs() const { return operation == Operation::kSign || operation == Operation::kFloor; }
    [[nodiscard]] double of(double a, double b) const;
  };

  Profile(const Formula& formula, double k);

  /// Each of them is needed for one of the `parts`.
  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
  /// The steps that give the real and the imaginary part.
  [[nodiscard]] const std::array<int, 2>& parts() const { return parts_; }

  /// The result of every step. It is valid until this thread's next call.
  [[nodiscard]] const std::vector<double>& at(const std::array<double, 3>& point) const;

 private:
  std::vector<Step> steps_;
  std::array<int, 2> parts_{};
};

}  // namespace waveport::law
