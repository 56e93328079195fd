#include "core/solver/adaptivity/solid_adaptivity.h"

#include <gtest/gtest.h>

#include "tests/core/support.h"

namespace waveport::test {
namespace {

constexpr const char* kStep = R"(
body: [{box: {from: [0, -0.5, -0.4], to: [0.6, 0.7, 0.6]}}]
ends: [{at: [0, 0, 0], direction: [-1, 0, 0], up: [0, 0, 1],
        section: {rectangle: {from: [-0.3, -0.2], to: [0.3, 0.2]}}}])";

TEST(SolidAdaptivity, RaisesEveryOrderAfterANearMissAndAdaptsAgainAfterAFarOne) {
  const domain::Domain domain = read(kStep);
  const scattering::Validity band{10, 1e-2, 1};
  const solver::SolveContext context(domain, {band}, 4e9);
  solver::SolidAdaptivity adaptivity(context);
  const solver::Pair first = adaptivity.first(ignore_progress);
  EXPECT_NE(adaptivity.clone()->next(band, 10, ignore_progress).coarse, first.fine);

  const solver::Pair next = adaptivity.next(band, 2, ignore_progress);
  ASSERT_EQ(next.coarse, first.fine);
  EXPECT_NE(next.fine->is_offset, next.coarse->is_offset);
  EXPECT_GT(next.fine->ports.modes[0].thresholds.size(), next.coarse->ports.modes[0].thresholds.size());
  ASSERT_EQ(next.fine->mesh.cells.size(), next.coarse->mesh.cells.size());
  for (int cell = 0; cell < count(next.fine->mesh.cells); ++cell)
    ASSERT_EQ(next.fine->mesh.cells[cell].order, next.coarse->mesh.cells[cell].order + 1);
}

}  // namespace
}  // namespace waveport::test
