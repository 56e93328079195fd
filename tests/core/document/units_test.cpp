#include "tests/core/support.h"

namespace waveport::test {
namespace {

using testing::HasSubstr;

double millimetres(const std::string& text) {
  return read("unit: mm\nparameters: {m: 3, s: 2, R2m: 7, v: '" + text + "'}\n" + channel()).parameters.at("v");
}

TEST(Units, AreConvertedToTheDocumentsWithoutLosingADigit) {
  const std::vector<std::pair<std::string, double>> cases{
      {"85 um", 0.085},        {"85um", 0.085},     {"85\u00A0µm", 0.085},
      {"1/4 in", 6.35},        {"2e-3m", 2},        {"1 ft", 304.8},
      {"(1 + s) cm", 30},      {"s cm", 20},        {"m + 2 cm", 23},
      {"2 cm - 1 mm", 19},     {"-1.5 cm/2", -7.5}, {"343 m/s", 343'000},
      {"1.48 km/s", 1'480'000}};
  for (const auto& [text, expected] : cases) EXPECT_EQ(millimetres(text), expected) << text;
}

TEST(Units, LeaveParametersOfTheSameNamesAlone) {
  EXPECT_EQ(millimetres("2*m/s"), 3);
  EXPECT_EQ(millimetres("m - R2m"), -4);
}

TEST(Units, GiveTheIdentityOfTheSameFileWithoutThem) {
  constexpr std::string_view kDocument =
      "unit: mm\nwave_speed: {}\nends: [{{at: [{}, 0], direction: [-1, 0], width: {}}}]\n"
      "body: [{{disk: {{center: [0, 0], radius: {}}}}}]\n"
      "wall: thermoviscous\nregions: [{{disk: {{center: [0, 0], radius: 5}}, porous: {{model: jca, porosity: 0.9, "
      "flow_resistivity: 3e4, tortuosity: 1.1, viscous_length: {}, thermal_length: 0.2}}}}]";
  EXPECT_EQ(read(fmt::format(kDocument, "343 m/s", "1 cm", "1 in", "0.03 m", "85 um")).identity,
            read(fmt::format(kDocument, 343e3, 10, 25.4, 30, 0.085)).identity);
}

TEST(Units, OfTheWrongKindAreRefused) {
  const std::string disk = "obstacles: [{disk: {center: [0, 0], radius: ";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"unit: m\nwave_speed: 343 m", "is a length, but a speed"},
      {"unit: m\n" + disk + "3 m/s}}]", "is a speed, but a length"},
      {"unit: m\n" + disk + "3 mm^2}}]", "power of a unit"},
      {"unit: m\n" + disk + "0.1}, wall: {robin: 2 mm}}]", "cannot carry a unit"},
      {"wave_speed: 343 m/s", "needs the document's 'unit'"}};
  for (const auto& [text, cause] : cases)
    EXPECT_THAT(refusal([document = channel() + text] { read(document); }), HasSubstr(cause)) << text;
}

}  // namespace
}  // namespace waveport::test
