#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace waveport::domain {

inline constexpr double kSpeedOfLight = 299'792'458;  ///< In m/s.

inline constexpr double kIceKelvin = 273.15;

/// What a number measures, and so which units it may carry. A parameter may be a length or a speed.
enum class Quantity { kPlain, kLength, kSpeed, kParameter };

/// In metres, for a name such as "mm". Nothing if it is no unit of length that a document may have.
[[nodiscard]] std::optional<double> metres_in(std::string_view name);

/// The name of a document's unit, which is given in metres.
[[nodiscard]] std::string_view unit_name(double metres);

/// An expression that ends in K, C or °C after a value, without that unit and in kelvin. Nothing for any other.
[[nodiscard]] std::optional<std::string> in_kelvin(std::string_view source);

/// Replaces each unit that follows a value with a factor to the document's `unit`: in millimetres, `L + 2 cm` becomes
/// `L + 2*10`. A name after an operator is no unit, so `2*m` still uses the parameter m. Throws InvalidInput for a unit
/// that does not suit the quantity.
[[nodiscard]] std::string with_units_as_factors(std::string_view source, Quantity quantity, std::optional<double> unit);

}  // namespace waveport::domain
