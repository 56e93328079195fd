// Models that hold one wave's column of S.
#include "core/planning/request.h"
#include "core/scattering/power.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using scattering::Validity;
using scattering::Wave;

/// Six channels are open in each end at λ = 64, and nothing in the guide is symmetric.
const domain::Domain& lossy_guide() {
  static const domain::Domain guide =
      read(obstacle() + "regions: [{rectangle: {from: [0.5, -1], to: [1, 0.2]}, density: 2 + 0.7i}]\n");
  return guide;
}

scattering::Model model_of_wave(double low, double high, const Wave& wave) {
  const scattering::Window window = scattering::Window{{low, high}}.scaled(square(lossy_guide().size));
  return solver::build_model(
      lossy_guide(), {.band = window.high, .tolerance = 1e-3, .window = window, .searchable = false, .incoming = wave});
}

TEST(OneWave, ComplexFactorsSolveAPointAtOnce) {
  const scattering::Model model = model_of_wave(64, 64, {0, 2});
  // The first round solves, and a second may confirm it. The basis is the solution's real and imaginary part.
  EXPECT_LE(model.fine_provenance.tail_blocks, 2);
  EXPECT_EQ(model.fine->terms(), 2);
}

TEST(OneWave, ItsPowersAddUpAndItRefusesEveryOtherColumn) {
  const Wave wave{1, 2};
  const scattering::Model model = model_of_wave(50, 64, wave);
  const std::vector<Complex> point{57.3};
  const scattering::Powers powers = sweep(model, {.incoming = wave}, point).at(0).waves.at(0).powers;
  EXPECT_NEAR(powers.values.sum(), 1, 1e-10);
  EXPECT_THROW(static_cast<void>(sweep(model, {}, point)), BrokenInvariant);
  EXPECT_THROW(static_cast<void>(sweep(model, {.incoming = Wave{1, 1}}, point)), BrokenInvariant);
  EXPECT_THROW(static_cast<void>(sweep(model, {.incoming = Wave{0, 2}}, point)), BrokenInvariant);
}

TEST(OneWave, OnlyARelativeModelOfItsOwnWaveServesARelativeRequest) {
  const auto serves = [](std::optional<Wave> held, std::optional<Wave> asked) {
    const scattering::Window window{{1, 2}};
    return answers(Validity{.band = 2, .window = window, .incoming = held},
                   planning::Request{.window = window, .incoming = asked});
  };
  const Wave plain{0, 1};
  const Wave relative{0, 1, true};
  EXPECT_TRUE(serves({}, plain));
  EXPECT_TRUE(serves(relative, plain));
  EXPECT_TRUE(serves(relative, relative));
  EXPECT_FALSE(serves(plain, relative));
  EXPECT_FALSE(serves({}, relative));
  EXPECT_FALSE(serves(plain, {}));
  EXPECT_FALSE(serves(relative, Wave{1, 1}));
}

}  // namespace
}  // namespace waveport::test
