#include "core/document/materials/law_checks.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const std::string kAir = "unit: mm\nwave_speed: 343e3\n";
const std::string kMicrowaves = "unit: mm\nwave_speed: 299792458e3\n";

std::string region(const std::string& keys) { return "regions: [{disk: {center: [0, 0], radius: 4}, " + keys + "}]\n"; }
std::string sheet(const std::string& wall) {
  return "obstacles: [{plate: {from: [0, -4], to: [0, 4]}, wall: " + wall + "}]\n";
}
std::string foam(const std::string& viscous) {
  return region(
      "porous: {model: jca, flow_resistivity: 6e4, porosity: 0.9, tortuosity: 1.3, thermal_length: 110 um, "
      "viscous_length: " +
      viscous + "}");
}
std::string holes(const std::string& diameter) {
  return sheet("{perforated: {thickness: 1 mm, porosity: 0.02, hole_diameter: " + diameter + "}}");
}

std::vector<std::string> warnings_of(const std::string& document) { return read(document + channel(20)).warnings; }

std::vector<std::string> warnings_at(const std::string& document, double hertz, const std::vector<double>& gaps = {}) {
  const domain::Domain domain = read(document);
  const double lambda = square(2 * kPi * hertz / domain.wave_speed.value_or(1));
  return law_warnings(domain, {lambda, lambda, lambda, false}, gaps);
}

TEST(Slips, AreNamedWithTheirCures) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"unit: mm\nwave_speed: 343\n", "'wave_speed: 343 m/s'"},
      {"unit: mm\nwave_speed: 343\nwall: thermoviscous\n", "'wave_speed: 343 m/s'"},
      {"unit: cm\nwave_speed: 1480\n", "'wave_speed: 1480 m/s'"},
      {"unit: mm\nwave_speed: 299792458\n", "'wave_speed: 299792458 m/s'"},
      {"unit: m\nwave_speed: 343e3\n", "'wave_speed: 343000 mm/s'"},
      {kAir + foam("85e-6"), "'8.5e-05 m'"},
      {kAir + foam("85"), "'85 um'"},
      {kAir + holes("0.0005"), "'0.0005 m'"},
      {"unit: m\nwave_speed: 343\n" + holes("0.5"), "'0.5 mm'"},
      {kAir + "wall: {impedance: {resistance: 830, reactance: -400}}\n", "unit: Pa s/m"},
      {kAir + sheet("{transfer_impedance: [[100, 90, 5], [900, 95, 40]]}"), "unit: Pa s/m"},
      {kAir + "wall: {impedance: 1+0.8j}\n", "opposite reactance"},
      {kAir + "wall: {impedance: 1+i*f/500}\n", "opposite reactance"},
      {kAir + "wall: {impedance: [[400, 1-3i], [800, 1-1i]]}\n", "opposite reactance"},
      {"unit: m\nwave_speed: 557\n" + holes("1 mm"), "772 K, write 'fluid: {temperature: 772}'"},
      {"unit: m\nwave_speed: 557\nfluid: {density: 0.46}\n" + foam("85 um"), "has the viscosity of air at 20"},
      {"unit: m\nwave_speed: 1480\nwall: thermoviscous\n", "'fluid: {density, viscosity}'"},
      {kMicrowaves + "wall: {conductivity: 58}\n", "5.8e7"}};
  for (const auto& [document, cure] : cases)
    EXPECT_THAT(warnings_of(document), ElementsAre(HasSubstr(cure))) << document;
}

TEST(Slips, AreNotSeenInWhatIsMeant) {
  for (const std::string& document : std::vector<std::string>{
           kAir,
           kMicrowaves,
           "wave_speed: 343\n",
           "unit: mm\nwave_speed: 1\n",
           "unit: mm\nwave_speed: 299.792458\n",
           "unit: nm\nwave_speed: 1e15\n",
           "unit: m\nwave_speed: 1e6\n",
           "unit: in\nwave_speed: 13504\n",
           "unit: mm\nwave_speed: 250 mm/s\n",
           "unit: mm\nparameters: {c: 250 mm/s, d: c}\nwave_speed: d\n",
           kAir + foam("0.085"),
           kAir + foam("1 um"),
           kAir + holes("0.2"),
           "unit: um\nwave_speed: 343e6\n" + holes("3"),
           kAir + "wall: {impedance: {resistance: 40, reactance: 900}}\n",
           kAir + "wall: {impedance: 1e6}\n",
           kAir + "wall: {impedance: {resistance: 830, unit: rho c}}\n",
           kAir + "wall: {impedance: {resistance: 830, unit: Pa s/m}}\n",
           kAir + "wall: {impedance: 1+0.8i}\n",
           kAir + "wall: {impedance: 1-j*f/500}\n",
           kAir + "parameters: {jump: 2}\nwall: {impedance: jump+i}\n",
           "unit: m\nwave_speed: 557\n",
           "unit: m\nwave_speed: 331\n" + holes("1 mm"),
           "unit: m\nwave_speed: 557\nfluid: {density: 0.46, viscosity: 3.6e-5}\n" + holes("1 mm")}) {
    EXPECT_THAT(warnings_of(document), IsEmpty()) << document;
  }
}

TEST(Slips, ASoftLossyWallThatTheEndsContinueAsARigidOneIsNamed) {
  const std::string copper = kMicrowaves + "wall: {robin: (1 - i)*1500}\n";
  EXPECT_THAT(warnings_at(copper + channel(20), 1e10), ElementsAre(HasSubstr("the end 'left' has Neumann sides")));
  EXPECT_THAT(warnings_at(copper + "ends: [{at: [0, 0], direction: [1, 0], width: 20, wall: dirichlet}]", 1e10),
              IsEmpty());
  EXPECT_THAT(warnings_at(kMicrowaves + "wall: {conductivity: 5.8e7}\n" + channel(20), 1e10), IsEmpty());
  EXPECT_THAT(warnings_at(kAir + "wall: {impedance: 0.3}\n" + channel(20), 1000), IsEmpty());
}

/// X = ρf/σ is 0.01 at 166 Hz, and the fit's bulk modulus has the wrong sign up to X = 0.0141, at 234 Hz.
TEST(Slips, TheGainOfDelanyAndBazleysFitIsNamed) {
  const std::string felt = kAir + channel(20) + region("porous: {model: delany_bazley, flow_resistivity: 20000}");
  for (const double hertz : {170, 230}) EXPECT_THAT(warnings_at(felt, hertz), ElementsAre(HasSubstr("has gain")));
  EXPECT_THAT(warnings_at(felt, 240), IsEmpty());
}

/// By Zwikker and Kosten's formulas the wall overstates the loss of a tube of 0.9 mm by 6% at 2 kHz, and by 4% at 4
/// kHz. In a slit as wide it is right to 0.3% at 250 Hz.
TEST(Slips, BoundaryLayersAreWarnedOfByTheirError) {
  const std::string walls = kAir + "wall: thermoviscous\n";
  const std::string tube = walls + "body: [{cylinder: {from: [0, 0, 0], to: [60, 0, 0], radius: 0.45}}]";
  EXPECT_THAT(warnings_at(tube, 2000, {0.9}), ElementsAre(HasSubstr("'narrow: {diameter}'")));
  EXPECT_THAT(warnings_at(tube, 4000, {0.9}), IsEmpty());
  EXPECT_THAT(warnings_at(walls + channel(0.9), 250, {0.9}), IsEmpty());
}

}  // namespace
}  // namespace waveport::test
