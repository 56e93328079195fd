#include "core/discretisation/forecast/dispersion.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

TEST(Dispersion, IsThatOfLinearElementsAtTheFirstOrder) {
  EXPECT_NEAR(forecast::phase_for(1, square(0.1) / 12), 0.1, 1e-15);
  EXPECT_EQ(forecast::order_for(0.99 * forecast::phase_for(7, 1e-9), 1e-9), 7);
}

}  // namespace
}  // namespace waveport::test
