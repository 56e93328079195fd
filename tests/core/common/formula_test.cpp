#include "core/common/formula/formula.h"

#include <gmock/gmock.h>

#include "core/common/errors.h"

namespace waveport::law {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Formula, FollowsThePrecedenceOfMathematicsInBothArithmetics) {
  const std::vector<std::pair<std::string, double>> cases{
      {"-x^2", -4},        {"x^y^x", 512}, {"x^-1*z", 2},        {"z/-x*y", -6},
      {"x-y-z", -5},       {"z/x/x", 1},   {"x^-x^x", 1.0 / 16}, {"x*+y", 6},
      {"min(z, x, y)", 2}, {"max(y)", 3},  {"hypot (y, z)", 5},  {"sign(x-y)+floor(y/x)", 0},
      {"pow(x, y)", 8}};
  for (const auto& [text, value] : cases) {
    EXPECT_EQ(Formula(text).real_at({2, 3, 4}), value) << text;
    EXPECT_EQ(Formula(text).at(1, {2, 3, 4}), value) << text;
  }
}

TEST(Formula, HasARootOfANegativeNumberOnlyInComplexArithmetic) {
  EXPECT_TRUE(std::isnan(Formula("x*sqrt(-4)").real_at({1})));
  EXPECT_EQ(Formula("k*sqrt(-4)").at(1), 2.0 * kI);
}

TEST(Formula, KeepsEveryDigitOfTheInverseFunctions) {
  const auto value = [](const char* text) { return Formula(text).constant().value(); };
  EXPECT_DOUBLE_EQ(value("asinh(-1e6)"), -14.508657738524469);
  EXPECT_DOUBLE_EQ(value("asinh(1e-20)"), 1e-20);
  EXPECT_DOUBLE_EQ(value("atanh(1e-20)"), 1e-20);
  EXPECT_DOUBLE_EQ(value("acosh(1e200)"), std::log(2e200));
  EXPECT_EQ(value("log2(2^29)"), 29);
}

TEST(Formula, GraftsSubtreesAndWritesATextThatParsesToTheSame) {
  const Formula whole("2.50 * a^2 - x/b + 3j", {{"a", Formula("1 + k")}, {"b", Complex(0, -2)}});
  EXPECT_EQ(whole.text(), "2.5*(1+k)^2-x/(0-2*i)+(3*i)");
  EXPECT_EQ(whole.at(1, {4}), Complex(10, 1));
  EXPECT_EQ(Formula(whole.text()).at(1, {4}), Complex(10, 1));
  EXPECT_EQ(Formula(whole.text()), whole);
}

TEST(Formula, SaysWhatItDependsOn) {
  const Formula formula("exp(a)*log2(8)", {{"a", Formula("max(y, 1)")}});
  EXPECT_TRUE(formula.uses("y") && formula.calls("max") && formula.calls("log2"));
  EXPECT_FALSE(formula.uses("xzk") || formula.calls("log") || formula.is_law() || formula.constant());
  EXPECT_EQ(Formula("i*i").folded().constant(), -1);
  EXPECT_TRUE(Formula("2*i").folded().is_law());
}

TEST(Formula, ReadsTheLawsOfStoredModels) {
  const Formula law("-l*(table((k/2),0,(1),1,(3+2*i),4,(0)))");
  EXPECT_EQ(law.at(1), -Complex(2, 1));
  const Series k{{1, 1}};
  EXPECT_EQ(law.along(k, k * k)[1], -Complex(5, 3));
}

TEST(Formula, RefusesWhatIsNotWellFormed) {
  for (const char* text :
       {"1+", "*2", "()", "(1,2)", "sin()", "sin(1,2)", "hypot(1)", "q", "table(k,0,1)", "table(k,0,1,1,k)"})
    EXPECT_THAT([&] { return Formula(text); }, ThrowsMessage<InvalidInput>(HasSubstr("well-formed"))) << text;
}

TEST(Formula, MayBeNestedToAnyDepth) {
  constexpr int kDepth = 100'000;
  std::string text;
  for (int i = 0; i < kDepth; ++i) text += "x+(";
  EXPECT_EQ(Formula(text + "0" + std::string(kDepth, ')')).real_at({1}), kDepth);
}

TEST(Formula, IsIdenticalOnlyToOtherSpellingsOfItself) {
  const auto same = [](const char* a, const char* b) { return are_identical(Formula(a), Formula(b)); };
  EXPECT_TRUE(same("y*y+z*z", "z^2+y^2"));
  EXPECT_TRUE(same("hypot(y,z)/(1+k)", "sqrt((y+z)^2-2*y*z)*(k+1)^-1"));
  EXPECT_TRUE(same("cos(x-y)*sin(x)", "-sin(-x)*cos(y-x)"));
  EXPECT_FALSE(same("exp(x)", "exp(-x)"));
  EXPECT_FALSE(same("sqrt(x^2)", "x"));
  EXPECT_FALSE(same("exp(-1e12*x^2+y)", "exp(-1e12*x^2-y)"));
  EXPECT_FALSE(same("table(k,0,1,1,2)", "table(k,0,1,1,3)"));
}

TEST(Formula, ASeriesHasCauchysCoefficients) {
  constexpr int kPoints = 64;
  constexpr double kRadius = 0.2;
  const Complex center(1.3, 0.2);
  for (const char* text : {"exp(i*k)/(1+l)", "k^-0.754+sqrt(1-i*k)", "tan(k/3)*tanh(k)", "log(k)*cos(k)-sinh(k)",
                           "atan(k)+asinh(k)", "bessel(40*i*k)", "k^k"}) {
    const Formula formula(text);
    const Series k{{center, 1, 0, 0, 0}};
    const Series series = formula.along(k, k * k);
    for (int order = 0; order < series.size(); ++order) {
      Complex sum = 0;
      for (int i = 0; i < kPoints; ++i) {
        const Complex step = std::polar(kRadius, 2 * kPi * i / kPoints);
        sum += formula.at(center + step) / std::pow(step, order) / static_cast<double>(kPoints);
      }
      EXPECT_LT(std::abs(series[order] - sum), 1e-10) << text << ", order " << order;
    }
  }
}

TEST(Formula, TheBesselRatioIsTheLibrarysOnTheRealAxis) {
  for (const double x : {0.01, 1.0, 4.0, 30.0}) {
    EXPECT_NEAR(Formula("bessel(l)").at(x).real() / (x * std::cyl_bessel_j(1, x) / std::cyl_bessel_j(2, x)), 1, 1e-11);
  }
}

}  // namespace
}  // namespace waveport::law
