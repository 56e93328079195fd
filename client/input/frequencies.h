#pragma once

#include <string>
#include <string_view>
#include <vector>

/// Frequencies that are typed with a unit: 500Hz, 0.5kHz or 10 GHz.
namespace waveport::client {

/// A value, a comma list, A:B or A:B:COUNT, with each frequency as a plain number of hertz. Refuses a unit on only some
/// of them, as in 8:12GHz, which could mean either.
[[nodiscard]] std::string in_hertz(std::string_view text, std::string_view flag);

/// `text`, unless it has a unit of frequency, which is refused with the flag that takes one.
[[nodiscard]] std::string without_hertz(std::string_view text, std::string_view flag);

/// A command line in which `--frequency 10 GHz`, typed without quotes, has its value in one word again.
[[nodiscard]] std::vector<std::string> with_units_joined(std::vector<std::string> words);

}  // namespace waveport::client
