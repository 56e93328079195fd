#include "core/document/materials/gas.h"

namespace waveport::domain {
namespace {

constexpr double kPressure = 101'325, kGasConstant = 287.05;  // In SI.
constexpr double kRoomKelvin = 293.15, kSutherlandKelvin = 110.4;

}  // namespace

void make_air(double kelvin, Fluid& fluid) {
  const double warming = kelvin / kRoomKelvin;
  fluid.temperature = kelvin;
  fluid.density = kPressure / (kGasConstant * kelvin);
  fluid.viscosity = Fluid::kAirViscosity * warming * std::sqrt(warming) * (kRoomKelvin + kSutherlandKelvin) /
                    (kelvin + kSutherlandKelvin);
}

double speed_of_sound(double kelvin) { return std::sqrt(Fluid::kAirHeatRatio * kGasConstant * kelvin); }

double kelvin_of_speed(double speed) { return square(speed) / (Fluid::kAirHeatRatio * kGasConstant); }

Formula thinning(const Formula& warming, double kelvin) {
  return Formula("(r+s)/((1+s)*r^2.5)", {{"r", warming}, {"s", kSutherlandKelvin / kelvin}}).folded();
}

}  // namespace waveport::domain
