#include "core/common/formula/breaks.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

namespace waveport::law {
namespace {

TEST(Breaks, OfASmoothLawAreNone) {
  for (const char* text : {"1+0.1*i", "1+0.3*i/k", "sqrt(1+5*i/k)*(1+0.05*k^-0.7)", "l/(l+2*i*k+1)"})
    EXPECT_THAT(breaks_of(Formula(text), 0, 40), testing::IsEmpty()) << text;
}

TEST(Breaks, OfATableAreItsRows) {
  EXPECT_THAT(breaks_of(Formula("table(k/2,0,(1),1,(5),1.01,(2),9,(3))"), 1, 10), testing::ElementsAre(2, 2.02));
}

TEST(Breaks, LieAcrossALineWhereverItIsAndHoweverNarrowOrWeak) {
  for (const char* shape :
       {"1+{2}*{1}/({0}^2-k^2-i*{1}*k)", "1+i*{2}*exp(-((k-{0})/{1})^2)", "1+{2}*max(0,1-abs(k-{0})/{1})"}) {
    for (int trial = 0; trial < 40; ++trial) {
      const double centre = 0.6 + 0.1237 * trial;
      const double width = std::pow(10, -2 - trial % 5);
      const std::string text = fmt::format(fmt::runtime(shape), centre, width, trial % 2 == 0 ? 1 : 1e-4);
      const std::vector<double> breaks = breaks_of(Formula(text), 0.5, 5.5);
      EXPECT_GE(std::ranges::count_if(breaks, [&](double k) { return std::abs(k - centre) < 2 * width; }), 2) << text;
      EXPECT_LT(breaks.size(), 200U) << text;
    }
  }
}

}  // namespace
}  // namespace waveport::law
