#include <gtest/gtest.h>

#include "core/geometry/symmetry/coefficients.h"

namespace waveport::symmetry {
namespace {

constexpr double kSlack = 1e-11;

domain::Domain with_density(const char* text) { return {.regions = {{.density = law::Formula(text)}}}; }

TEST(Symmetry, EverySpellingOfARoundCoefficientKeepsTheAxis) {
  for (const char* text : {"y*y+z*z", "2-y^2-z^2+sin(x)", "hypot(z,y)", "exp(-(y/0.3)^2-pow(z/0.3,2))", "k*y^2+z^2*k",
                           "(x^2+y^2+z^2)^20", "y^2/(1+x)+z^2/(1+x)", "y^4+2*y^2*z^2+z^4"})
    EXPECT_TRUE(is_round(with_density(text), {0.7, 1e-17, 0}, {1, 0, 0}, kSlack)) << text;
  EXPECT_TRUE(is_round(with_density("(y-0.3)^2+(z+2)^2"), {0, 0.1 + 0.2, -2}, {-1, 0, 0}, kSlack));
  EXPECT_TRUE(is_round(with_density("cos(3*x+4*y)+x^2+y^2+z^2"), {}, {0.6, 0.8, 0}, kSlack));
}

TEST(Symmetry, ACoefficientThatIsNotRoundLosesTheAxis) {
  for (const char* text : {"y^2-z^2", "y^4+z^4", "y^2+1.000001*z^2", "exp(-((y-1e-6)^2+z^2)*1e14)", "atan2(y,z)"})
    EXPECT_FALSE(is_round(with_density(text), {}, {1, 0, 0}, kSlack)) << text;
  EXPECT_FALSE(is_round(with_density("y^2+z^2"), {0, 1, 0}, {1, 0, 0}, kSlack));
}

TEST(Symmetry, OnlyAnEvenCoefficientKeepsAMirror) {
  for (const char* text : {"x+z", "(y-1)*(y-1)", "abs(1-y)", "y*(2-y)", "cos(y-1)", "exp(y-1)+exp(1-y)"})
    EXPECT_TRUE(is_even(with_density(text), {3, 1, 0}, {0, 1, 0}, kSlack)) << text;
  for (const char* text : {"y^2", "(y-1)^3", "sin(y-1)", "max(y,1)"})
    EXPECT_FALSE(is_even(with_density(text), {3, 1, 0}, {0, 1, 0}, kSlack)) << text;
}

}  // namespace
}  // namespace waveport::symmetry
