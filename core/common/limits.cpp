#include "core/common/limits.h"

#include <fmt/format.h>

#include "core/common/errors.h"

namespace waveport::limits {

void Limit::check(double count, std::string_view what, std::string_view advice) const {
  if (count <= static_cast<double>(most)) return;
  constexpr double kLongestInFull = 1e12;
  const std::string number = count < kLongestInFull ? fmt::format("{:.0f}", count) : fmt::format("{:.2g}", count);
  throw LimitExceeded(
      fmt::format("{} {}, but the limit {} is {}{}{}", number, what, name, most, advice.empty() ? "" : "; ", advice));
}

}  // namespace waveport::limits
