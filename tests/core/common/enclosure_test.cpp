#include "core/common/formula/enclosure.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <random>

namespace waveport::law {
namespace {

constexpr std::array<Interval, 3> kBox{{{-3, 3}, {-3, 3}, {-3, 3}}};

class Seeded {
 public:
  explicit Seeded(int seed) : random_(seed) {}

  double between(double low, double high) {
    return std::lerp(low, high, static_cast<double>(random_()) / 4294967296.0);
  }

  /// One with no pole, and with no root of a negative number.
  std::string formula(int depth) {
    static const std::vector<std::string> forms{
        "a+b",        "a-b",        "a*b",          "a/(0.1+b^2)",  "a^2",          "a^3",           "exp(-a^2)",
        "exp(a/9)",   "sin(a)",     "cos(a)",       "tanh(a)",      "1/cosh(a/9)",  "sinh(a/9)",     "atan(a)",
        "asinh(a)",   "abs(a)",     "sign(a)",      "floor(a)",     "ceil(a)",      "max(a,b)",      "min(a,b)",
        "atan2(a,b)", "hypot(a,b)", "log(0.1+a^2)", "sqrt(abs(a))", "asin(sin(a))", "(0.1+a^2)^-0.7"};
    if (depth == 0) return fmt::format("{}*{}+{}", between(-4, 4), "xyz"[random_() % 3], between(-1, 1));
    const std::string& form = forms[random_() % forms.size()];
    return Formula(form, {{"a", Formula(formula(depth - 1))}, {"b", Formula(formula(depth - 1))}}).text();
  }

  /// Barycentric coordinates that are uniform in a tetrahedron.
  std::array<double, 4> weights() {
    std::array cuts{between(0, 1), between(0, 1), between(0, 1)};
    std::ranges::sort(cuts);
    return {cuts[0], cuts[1] - cuts[0], cuts[2] - cuts[1], 1 - cuts[2]};
  }

 private:
  std::mt19937 random_;
};

double dot(const std::array<double, 4>& a, const std::array<double, 4>& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
}

Enclosure on_segment(const char* text, double from, double to) {
  const Bounds bounds({Formula(text), 1}, kBox);
  return bounds.on({Enclosure::of({from, to, to, to})})[bounds.profile.parts()[0]];
}

TEST(Profile, HasTheTwoPartsOfEveryFunction) {
  std::vector<std::string> calls{"a^3", "a^-2", "a^-0.7", "a^b", "a/b", "-a*b", "1/a^2"};
  for (const std::string& name : documented_functions())
    calls.push_back(name + (find_function(name)->arguments == 2 ? "(a,b)" : "(a)"));
  for (const std::string& call : calls) {
    for (const char* a : {"x", "x*k", "-x*k", "x+i*y", "-x-i*y*k"}) {
      const Formula formula(call, {{"a", Formula(a)}, {"b", Formula(a[1] == 0 ? "y" : "y+i*x/2")}});
      const std::array place{call == "acosh(a)" ? 1.3 : 0.3, 0.8, 0.0};
      const Profile profile(formula, 1.7);
      const std::vector<double>& values = profile.at(place);
      const Complex value(values[profile.parts()[0]], values[profile.parts()[1]]);
      EXPECT_LT(std::abs(value - formula.at(1.7, place)), 1e-13) << formula.text();
    }
  }
}

TEST(Enclosure, HoldsEverySampleOfRandomFormulas) {
  constexpr int kSamples = 200;
  for (int seed = 0; seed < 3000; ++seed) {
    Seeded draw(seed);
    const Formula formula(draw.formula(1 + seed % 3));
    const Bounds bounds({formula, 1}, kBox);
    const double size = std::pow(10, draw.between(-3, 0));
    Coordinates coordinates;
    for (Enclosure& coordinate : coordinates) {
      std::array<double, 4> vertices{};
      const double middle = draw.between(-1, 1);
      for (double& vertex : vertices) vertex = middle + draw.between(-size, size);
      coordinate = Enclosure::of(vertices);
    }
    const Enclosure enclosure = bounds.on(coordinates)[bounds.profile.parts()[0]];
    ASSERT_TRUE(std::isfinite(enclosure.roughness)) << formula.text();
    int strays = 0;
    for (int i = 0; i < kSamples; ++i) {
      const std::array<double, 4> at = draw.weights();
      const double value = formula.real_at(
          {dot(at, coordinates[0].linear), dot(at, coordinates[1].linear), dot(at, coordinates[2].linear)});
      const double rounding = 1e-10 * std::max(1.0, std::abs(value));
      ASSERT_LE(enclosure.range.low - rounding, value) << seed << ": " << formula.text();
      ASSERT_GE(enclosure.range.high + rounding, value) << seed << ": " << formula.text();
      strays += std::abs(value - dot(at, enclosure.linear)) > enclosure.slack + rounding ? 1 : 0;
    }
    const double expected = kSamples * enclosure.share;
    EXPECT_LE(strays, expected + 4 * std::sqrt(expected)) << seed << ": " << formula.text();
  }
}

TEST(Enclosure, IsRoughOnlyWhereSamplesCouldMissSomething) {
  for (const char* text : {"x+1e-3*exp(-((x-0.43)/1e-6)^2)", "x+1e-3/(1+((x-0.43)/1e-6)^2)",
                           "x+1e-3*max(0,1-abs(x-0.43)/1e-6)", "x+5e-4*sign(1e-12-(x-0.43)^2)"}) {
    EXPECT_GE(on_segment(text, 0, 1).roughness, 4e-4) << text;
    EXPECT_LT(on_segment(text, 0.6, 0.7).roughness, 1e-15) << text;
  }
  for (const char* text : {"(1-x^2)^2", "exp(-x^2)*sin(3*x)", "sin(x)/x", "sqrt(1-x^2)", "abs(x)"})
    EXPECT_EQ(on_segment(text, 0, 1).roughness, 0) << text;
}

TEST(Enclosure, CountsABreakByTheShareThatItCutsOff) {
  const double jump = on_segment("sign(x-1e-3)", 0, 1).roughness;
  EXPECT_TRUE(jump >= 2e-3 && jump < 1e-2) << jump;
  const double kink = on_segment("abs(x-1e-3)", 0, 1).roughness;
  EXPECT_TRUE(kink >= 1e-6 && kink < 1e-5) << kink;
}

}  // namespace
}  // namespace waveport::law
