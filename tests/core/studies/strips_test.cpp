#include "core/studies/resonances/strips.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

TEST(Strips, ListAZeroOnTheirSeamOnceWhicheverSideEachPutsIt) {
  for (const double shift : {1e-9, -1e-9}) {
    const auto zeros = [](double middle) {
      return resonance::SearchResult{{{.lambda = {middle, 0.1}, .error = 1e-8}}};
    };
    const resonance::SearchResult joined = join_strips(
        {{{0, 5}, 0.5, zeros(5 + shift)}, {{5, 9}, 0.5, zeros(5 - shift)}}, resonance::SearchQuery{{0, {9, 1}}}, "");
    EXPECT_EQ(joined.zeros.size(), 1U);
    EXPECT_TRUE(joined.doubts.empty());
  }
}

}  // namespace
}  // namespace waveport::test
