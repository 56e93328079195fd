#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "core/document/materials/law_checks.h"
#include "core/document/materials/laws.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::string with_region(const std::string& keys) {
  return "unit: m\nwave_speed: 343\n" + channel(0.1) + "regions: [{disk: {center: [0, 0], radius: 0.02}, " + keys +
         "}]\n";
}

domain::Asked hertz(double low, double high) {
  const auto lambda = [](double frequency) { return square(2 * kPi * frequency / 343); };
  return {lambda(low), lambda(high), lambda(low), false};
}

TEST(Law, EverySpellingOfAComplexNumberIsTheSameLaw) {
  for (const char* text : {"6+0.3i", "6 + 0.3j", "6+0.3*i", "6+3e-1i", "'(6+0.3j)'"}) {
    EXPECT_LT(
        std::abs(all_laws(read(with_region(std::string("density: ") + text))).at(0).formula.at(1) - Complex(6, 0.3)),
        1e-15)
        << text;
  }
}

TEST(Law, AFilesOwnParameterWinsOverANewName) {
  EXPECT_FALSE(read("parameters: {i: 2, k: 3, f: 4}\n" + with_region("density: i*k*f")).has_laws());
}

TEST(Law, ATableJoinsItsRowsAndHasNothingBeyondThem) {
  const domain::Domain domain = read(with_region("density: [[100, 1], [0.3kHz, 3+2i]]"));
  EXPECT_LT(std::abs(all_laws(domain).at(0).formula.at(2 * kPi * 150 / 343) - Complex(1.5, 0.5)), 1e-14);
  check_tables(domain, hertz(100, 300));
  EXPECT_THAT(refusal([&] { check_tables(domain, hertz(100, 301)); }),
              HasSubstr("line 5: the frequency 301 Hz is outside"));
}

TEST(Law, DelanyAndBazleysFitHasItsPublishedForm) {
  const std::vector<domain::Law> laws =
      all_laws(read(with_region("porous: {model: delany_bazley, flow_resistivity: 1204}")));
  // X = ρf/σ is 1 at 1000 Hz.
  const Complex z(1.0571, 0.087);
  const Complex n(1.0978, 0.189);
  EXPECT_LT(std::abs(laws.at(0).formula.at(2 * kPi * 1000 / 343) - 1.0 / (z * n)), 1e-14);
  EXPECT_LT(std::abs(laws.at(1).formula.at(2 * kPi * 1000 / 343) - n / z), 1e-14);
}

TEST(Law, MistakesAreRefusedWithTheirLines) {
  const std::string miki = with_region("porous: {model: miki, flow_resistivity: 5000}");
  EXPECT_THAT(refusal([&] { read(miki.substr(miki.find('\n') + 1)); }),
              HasSubstr("line 4: a material model or a velocity needs the document's 'unit'"));
  EXPECT_THAT(refusal([] {
                read(
                    with_region("porous: {model: jca, flow_resistivity: 1e4, porosity: 98, tortuosity: 1, "
                                "viscous_length: 1e-4, thermal_length: 2e-4}"));
              }),
              HasSubstr("line 5: the porosity is a share of at most 1"));
  EXPECT_THAT(refusal([] { read("ends: [{at: [0, 0], direction: [1, 0], width: 1, density: 1+i}]"); }),
              HasSubstr("an end is lossless"));
}

TEST(Law, GainAndAFitOutsideItsRangeAreWarnedOf) {
  const auto warnings = [](const std::string& keys, double low) {
    return law_warnings(read(with_region(keys)), hertz(low, 1000), {});
  };
  EXPECT_THAT(warnings("density: 2+0.1i", 100), IsEmpty());
  EXPECT_THAT(warnings("density: 2-0.1i", 100), ElementsAre(HasSubstr("time factor")));
  EXPECT_THAT(warnings("potential: i*x", 100), ElementsAre(HasSubstr("has gain")));
  EXPECT_THAT(warnings("porous: {model: miki, flow_resistivity: 5000}", 100), IsEmpty());
  EXPECT_THAT(warnings("porous: {model: miki, flow_resistivity: 5000}", 20),
              ElementsAre(HasSubstr("outside its range")));
}

}  // namespace
}  // namespace waveport::test
