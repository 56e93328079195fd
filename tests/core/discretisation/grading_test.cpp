#include "core/discretisation/grading/exponents.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

TEST(Exponents, AreThoseOfWedgesAndOfCheckerboards) {
  const std::vector<mesh::Sector> step{{1.5 * kPi}};
  EXPECT_NEAR(wedge_exponents(step, false, false)[0], 2.0 / 3, 1e-14);
  EXPECT_NEAR(wedge_exponents(step, true, false)[0], 1.0 / 3, 1e-14);
  for (const double c : {3.0, 1e4}) {
    const std::vector<mesh::Sector> board{{kPi / 2, c}, {kPi / 2}, {kPi / 2, c}, {kPi / 2}};
    EXPECT_NEAR(junction_exponents(board)[0], 4 / kPi * std::atan(1 / std::sqrt(c)), 1e-10);
  }
}

TEST(Elements, NeedGradingAtAReentrantCorner) {
  const std::string shape =
      "wall: dirichlet\nbody: [{polygon: {points: [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]}}]";
  constexpr double kFoxHenriciMoler = 9.639723844021941;
  EXPECT_GT(interior_eigenvalues(solved(shape, 10, 1e-8, 0, {.layers = 0})).at(0).first - kFoxHenriciMoler, 1e-5);
  EXPECT_NEAR(interior_eigenvalues(solved(shape, 10, 1e-10)).at(0).first, kFoxHenriciMoler, 1e-9);
}

}  // namespace
}  // namespace waveport::test
