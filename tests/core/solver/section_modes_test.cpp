#include "core/solver/formulations/section_modes.h"
#include "core/discretisation/fem/modes.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

TEST(SectionModes, AreTheSameWhetherExactOrComputed) {
  for (const char* wall : {"neumann", "dirichlet", "{robin: 1.5}"}) {
    const domain::Domain disk = read(fmt::format("wall: {}\nbody: [{{disk: {{center: [0.2, 0], radius: 1}}}}]", wall));
    const fem::Modes exact = fem::exact_section_modes(disk, 1, 28).value();
    const fem::Modes computed = solver::computed_section_modes(disk, 1, 40);
    for (int n = 0; n < 5; ++n) {
      EXPECT_NEAR(computed.thresholds[n], exact.thresholds[n], 1e-7) << wall << n;
      EXPECT_NEAR(computed.at(0.5, 0.4)[n], exact.at(0.5, 0.4)[n], 1e-4) << wall << n;  // Signs and pairs too.
    }
  }
}

TEST(SectionModes, OfAnAnnulusAreTheSameWhetherExactOrComputed) {
  for (const char* wall : {"neumann", "dirichlet", "{robin: 1.5}"}) {
    const domain::Domain ring = read(fmt::format(
        "wall: {}\nbody: [{{disk: {{center: [0, 0], radius: 1}}, less: [{{disk: {{center: [0, 0], radius: 0.3}}}}]}}]",
        wall));
    const fem::Modes exact = fem::exact_section_modes(ring, 1, 45).value();
    const fem::Modes computed = solver::computed_section_modes(ring, 1, 60);
    for (int n = 0; n < count(exact.thresholds); ++n) {
      EXPECT_NEAR(computed.thresholds[n], exact.thresholds[n], 1e-7) << wall << n;
      EXPECT_NEAR(std::abs(computed.at(0.5, 0.4)[n]), std::abs(exact.at(0.5, 0.4)[n]), 1e-4) << wall << n;
    }
    EXPECT_GT(computed.thresholds[exact.thresholds.size()], 45) << wall;
    EXPECT_GT(exact.at(0.31, 0)[0], 0) << wall;
  }
}

}  // namespace
}  // namespace waveport::test
