#pragma once

#include <string>
#include <string_view>

#include "core/common/formula/series.h"

namespace waveport::law {

/// A function of one or two arguments, on real and complex numbers and on series. One of a single argument ignores the
/// second.
///
/// Each takes its principal branch, and is continuous from above on the negative axis. Those that only real numbers
/// have, such as `floor` and `max`, go by the real part.
struct Function {
  std::string_view name;
  int arguments;
  double (*of_reals)(double, double);
  Complex (*of_numbers)(Complex, Complex);
  Series (*of_series)(Complex value, const Series&, const Series&);
};

/// Null if there is none. Besides the documented functions there are `+`, `-`, `*`, `/`, `negative`, `bessel`,
/// which takes x² to x J₁(x)/J₂(x), and `rectangle`, which takes x² and a constant r to the sum in Stinson's law.
[[nodiscard]] const Function* find_function(std::string_view name);

/// Those that a user may call.
[[nodiscard]] std::vector<std::string> documented_functions();

}  // namespace waveport::law
