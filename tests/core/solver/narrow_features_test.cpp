#include "core/planning/revision.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using testing::HasSubstr;

constexpr double kWavenumber = 2, kLambda = 4;

/// A guide of unit width with a stretch from x = 0 to 1.5 that has these coefficients.
std::string plane(const std::string& keys, const std::string& more = "") {
  return channel(1) + fmt::format("regions: [{{rectangle: {{from: [0, -1], to: [1.5, 1]}}, {}}}{}]\n", keys, more);
}

std::string duct(const std::string& keys) {
  return fmt::format(
      "ends: [{{at: [0, 0, 0], direction: [-1, 0, 0], up: [0, 0, 1], section: {0}}},\n"
      "       {{at: [0, 0, 0], direction: [1, 0, 0], up: [0, 0, 1], section: {0}}}]\n"
      "regions: [{{box: {{from: [0, -0.5, -0.4], to: [1.5, 0.5, 0.4]}}, {1}}}]\n",
      "{rectangle: {from: [-0.5, -0.4], to: [0.5, 0.4]}}", keys);
}

Estimate s_of(const std::string& document, double tolerance, bool ignores_symmetry = false) {
  const domain::Domain domain = domain::read_domain({.document = document, .ignores_symmetry = ignores_symmetry});
  const double lambda = kLambda * square(domain.size);
  scattering::Validity wanted{planning::band_for(lambda, tuning_for(domain.dimension)), tolerance};
  if (domain.has_laws() || domain.dimension == 3) wanted.window = scattering::Window{{lambda, lambda}};
  return at(solver::build_model(domain, wanted), kLambda)[0];
}

/// The transmission of that stretch where a coefficient varies along x alone, by the midpoint rule for transfer
/// matrices with Richardson's extrapolation. The steps are graded towards `center`, and meet at `center` ± `width`.
Complex layered_transmission(const std::string& key, const std::string& text, double center, double width) {
  const law::Formula formula(text);
  std::vector<double> places{0, center, 1.5};
  for (double offset = width; offset < 1.5; offset *= 2)
    places.insert(places.end(), {std::max(center - offset, 0.0), std::min(center + offset, 1.5)});
  std::ranges::sort(places, std::greater());
  const auto with_steps = [&](int steps) {
    Complex u = std::exp(1.5 * kI * kWavenumber);
    Complex flux = kI * kWavenumber * u;
    for (int piece = 1; piece < count(places); ++piece) {
      const double step = (places[piece] - places[piece - 1]) / steps;
      for (int i = 0; i < steps; ++i) {
        const Complex value = formula.at(kWavenumber, {places[piece - 1] + (i + 0.5) * step});
        const Complex a = key == "stiffness" ? value : 1;
        const Complex q = std::sqrt((key == "density"     ? kLambda * value
                                     : key == "potential" ? kLambda - value
                                                          : kLambda) /
                                    a);
        std::tie(u, flux) = std::pair(u * std::cos(q * step) + flux * std::sin(q * step) / (a * q),
                                      flux * std::cos(q * step) - u * a * q * std::sin(q * step));
      }
    }
    return 2.0 / (u + flux / (kI * kWavenumber));
  };
  return (4.0 * with_steps(1000) - with_steps(500)) / 3.0;
}

void expect_agreement(const Estimate& ours, const Estimate& truth, double tolerance) {
  EXPECT_LE(distance(ours.value, truth.value), 1.5 * (ours.error + truth.error));
  EXPECT_LE(ours.error, tolerance);
}

/// The values come from a separate hp-FEM program.
TEST(NarrowFeature, AnImpurityAndATipScatterAsTheyShould) {
  const Estimate bump = at(solved(plane("potential: 1e5*exp(-((x-0.43)^2+(y-0.11)^2)/0.002^2)"), 2), 2)[0];
  EXPECT_NEAR(std::abs(bump.value(0, 0)), 0.2295545287, 1e-8);
  EXPECT_LE(bump.error, 1e-8);
  for (const double place : {1.1, 6.0333333, 7.3, 7.5, 13.9}) {
    const std::string tip = channel(4) + fmt::format(
                                             "wall: dirichlet\nregions: [{{rectangle: {{from: [0, -2], to: [20, 2]}}, "
                                             "potential: 3/(pi*0.02^2)*exp(-((x-{})^2+(y-0.37)^2)/0.02^2)}}]",
                                             place);
    const Estimate ours = at(solved(tip, 4, 1e-4), 4)[0];
    EXPECT_LE(std::abs(std::abs(ours.value(0, 0)) - 0.14916965428), ours.error) << place;
    EXPECT_LE(ours.error, 1e-4) << place;
  }
}

class NarrowLayer : public testing::TestWithParam<int> {};

TEST_P(NarrowLayer, TransmitsAsItsTransferMatrix) {
  const std::array shapes{"exp(-u^2)", "1/(1+u^2)", "1/cosh(u/2)^2/2", "(1+sign(1-u^2))/2", "max(0,1-abs(u))"};
  const std::array<std::pair<std::string, std::string>, 4> coefficients{
      {{"potential", "f/s"}, {"density", "1+0.1*f/s"}, {"stiffness", "1/(1+9*f)"}, {"density", "1+0.2*i*f/s/k"}}};
  const bool is_solid = GetParam() >= 20;
  Draw draw(GetParam());
  const double center = draw(0.3, 1.2);
  const double width = std::pow(10, draw(-3, -2));
  const law::Formula shape(shapes[GetParam() % 5], {{"u", law::Formula("(x-c)/s", {{"c", center}, {"s", width}})}});
  const auto& [key, form] = coefficients[GetParam() % 4];
  const std::string text = law::Formula(form, {{"f", shape}, {"s", width}}).text();
  const std::string keys = fmt::format("{}: '{}'", key, text);
  const double tolerance = is_solid ? 1e-3 : 1e-7;
  const Estimate ours = s_of(is_solid ? duct(keys) : plane(keys), tolerance);
  EXPECT_LE(std::abs(ours.value(1, 0) - layered_transmission(key, text, center, width)), 1.5 * ours.error + 1e-10)
      << keys;
  EXPECT_LE(ours.error, tolerance) << keys;
}

INSTANTIATE_TEST_SUITE_P(Truth, NarrowLayer, testing::Range(0, 24));

TEST(NarrowFeature, ASpeckInAFormulaIsLikeOneThatIsDrawn) {
  const std::string disk = ", {disk: {center: [0.61, 0.13], radius: 0.002}, potential: 3e4-2e4i}";
  expect_agreement(s_of(plane("potential: (1.5e4-1e4i)*(1+sign(0.002^2-(x-0.61)^2-(y-0.13)^2))"), 1e-3),
                   s_of(plane("potential: 0", disk), 1e-6), 1e-3);
}

TEST(NarrowFeature, ALossySpeckInASolidIsLikeOneThatIsDrawnInItsMeridian) {
  const auto pipe = [](const std::string& shape) {
    return fmt::format(
        "ends: [{{at: [0, 0, 0], direction: [-1, 0, 0], section: {0}}}, {{at: [0, 0, 0], direction: [1, 0, 0], "
        "section: {0}}}]\n"
        "regions: [{{{1}, potential: (2e5-1e5i)*exp(-((x-0.61)^2+y^2+z^2)/0.005^2)}}]\n",
        "{disk: {center: [0, 0], radius: 0.5}}", shape);
  };
  expect_agreement(s_of(pipe("cylinder: {from: [0, 0, 0], to: [1.5, 0, 0], radius: 0.5}"), 1e-3, true),
                   s_of(pipe("ball: {center: [0.61, 0, 0], radius: 0.025}"), 1e-6), 1e-3);
}

TEST(NarrowFeature, ASlotInAWallsFormulaIsLikeOneThatIsDrawn) {
  const auto lined = [](double from, double to, const char* robin) {
    return channel(1) + fmt::format("boundaries: [{{rectangle: {{from: [{}, 0], to: [{}, 1]}}, wall: {{robin: {}}}}}]",
                                    from, to, robin);
  };
  expect_agreement(s_of(lined(0, 1.5, "-50*i*k*(1+sign(0.001-abs(x-0.71)))"), 1e-6),
                   s_of(lined(0.709, 0.711, "-100*i*k"), 1e-7), 1e-6);
}

TEST(NarrowFeature, StairsOfStiffnessAreFollowedExactly) {
  const std::string drawn =
      ", {rectangle: {from: [0.625, -1], to: [1.25, 1]}, stiffness: 1/2},"
      "  {rectangle: {from: [1.25, -1], to: [1.5, 1]}, stiffness: 1/3}";
  expect_agreement(s_of(plane("stiffness: 1/(1+floor(1.6*x))"), 1e-8), s_of(plane("stiffness: 1", drawn), 1e-8), 1e-8);
}

TEST(NarrowFeature, WhatCannotBeFollowedIsCountedAndNamed) {
  const scattering::Model model = solved(plane("potential: '3e6*exp(-((hypot(x-0.7, y)-0.3)/1e-7)^2)'"), kLambda, 1e-2);
  EXPECT_THAT(model.shortfall.reason, HasSubstr("narrow feature"));
  EXPECT_GT(at(model, kLambda)[0].error, 0.1);
}

TEST(NarrowFeature, ARemovableSingularityIsNotTakenForOne) {
  const scattering::Model model = solved(plane("potential: (sin(9*(x-0.71))/(x-0.71))^2/20"), kLambda);
  EXPECT_EQ(model.shortfall.reason, "");
  EXPECT_LT(model.fine_provenance.cells, 200);
}

TEST(NarrowFeature, ModelsThatOnlySampledAFormulaAreSolvedAgain) {
  EXPECT_EQ(planning::oldest_trusted(read(plane("potential: x"))), 2);
  EXPECT_EQ(planning::oldest_trusted(read(channel() + "wall: {robin: i*exp(-x^2)}")), 4);
  EXPECT_EQ(planning::oldest_trusted(read(plane("potential: 1"))), 0);
}

}  // namespace
}  // namespace waveport::test
