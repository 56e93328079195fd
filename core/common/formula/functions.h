#pragma once

#include <string_view>

#include "core/common/formula/series.h"

namespace waveport::law {

/// A function of one or two arguments, on numbers and on series. One of a single argument ignores the second.
///
/// Each takes its principal branch, and is continuous from above on the negative axis. Those that only real numbers
/// have, such as `floor` and `max`, go by the real part.
struct Function {
  std::string_view name;
  int arguments;
  Complex (*of_numbers)(Complex, Complex);
  Series (*of_series)(Complex value, const Series&, const Series&);
};

/// Null if there is none. The operators go by their signs. Besides those that a user may write there is `bessel`, which
/// takes x² to x J₁(x)/J₂(x).
[[nodiscard]] const Function* find_function(std::string_view name);

}  // namespace waveport::law
