// The error of every eigenvalue against closed forms. These shapes have few cells and much symmetry, so two orders can
// agree by parity.
#include "core/common/bracket.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using Spectrum = std::vector<double>;

Spectrum of_interval(double length, bool is_soft, double top) {
  Spectrum values;
  for (int n = is_soft ? 1 : 0; square(n * kPi / length) < top; ++n) values.push_back(square(n * kPi / length));
  return values;
}

Spectrum of_disk(double radius, bool is_soft, double top) {
  constexpr double kStep = 0.25;
  Spectrum values(is_soft ? 0 : 1, 0.0);
  for (int m = 0; square(m / radius) < top; ++m) {
    const auto wall = [&](double x) {
      return is_soft ? std::cyl_bessel_j(m, x) : m / x * std::cyl_bessel_j(m, x) - std::cyl_bessel_j(m + 1, x);
    };
    for (int step = 1; square(step * kStep / radius) < top; ++step) {
      if (wall(step * kStep) * wall((step + 1) * kStep) < 0)
        values.push_back(square(bracketed_root(wall, step * kStep, (step + 1) * kStep) / radius));
    }
  }
  return values;
}

Spectrum product(const Spectrum& first, const Spectrum& second) {
  Spectrum values;
  for (const double a : first) {
    for (const double b : second) values.push_back(a + b);
  }
  return values;
}

class ClosedShape : public testing::TestWithParam<int> {};

TEST_P(ClosedShape, UnderstatesTheErrorOfNoEigenvalue) {
  for (int seed = GetParam(); seed < 240; seed += 4) {
    Draw draw(seed);
    const bool is_soft = draw(0, 1) < 0.5;
    const double a = seed % 3 == 0 ? 1 : draw(0.4, 2.5);
    const double top = (is_soft ? 2 : 1) * draw(10, GetParam() == 3 ? 30 : 70);
    const double tolerance = std::pow(10, -std::floor(draw(2, GetParam() == 3 ? 6 : 12)));
    const Spectrum along = of_interval(a, is_soft, 2 * top);
    const Spectrum unit = of_interval(1, is_soft, 2 * top);
    const Spectrum disk = of_disk(1, is_soft, 2 * top);
    const std::array<std::pair<const char*, Spectrum>, 4> shapes{
        {{"rectangle: {from: [0, 0], to: [a, 1]}", product(along, unit)},
         {"cylinder: {from: [0, 0, 0], to: [a, 0, 0], radius: 1}", product(along, disk)},
         {"disk: {center: [a, 0], radius: 1}", disk},
         {"box: {from: [0, 0, 0], to: [a, 1, 1]}", product(along, product(unit, unit))}}};
    const auto& [shape, exact] = shapes.at(GetParam());
    const std::string document =
        fmt::format("parameters: {{a: {}}}\nwall: {}\nbody: [{{{}}}]", a, is_soft ? "dirichlet" : "neumann", shape);
    const resonance::SearchResult found =
        resonance::search(solved(document, top, tolerance), {{0.5, top}, {{}}, tolerance});
    for (const resonance::Zero& zero : found.zeros) {
      double error = kInfinity;
      for (const double value : exact) error = std::min(error, std::abs(zero.lambda - value));
      EXPECT_LE(error, 1.5 * zero.error) << zero.lambda;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Kinds, ClosedShape, testing::Range(0, 4));

TEST(TinyObstacle, IsMeshedDownToItsOwnSizeAndHasAnHonestError) {
  for (const char* shape : {"plate: {from: [0, 0.1], to: [a, 0.1]}", "plate: {from: [0, 0.1], to: [a/3, 0.1 + a]}",
                            "disk: {center: [0, 0.1], radius: a}"}) {
    for (const double size : {1e-3, 1e-4, 1e-6}) {
      const std::string document =
          channel(1) + fmt::format("parameters: {{a: {}}}\nobstacles: [{{{}, wall: dirichlet}}]", size, shape);
      const Estimate rough = at(solved(document, 1, 1e-2), 0.5)[0];
      EXPECT_LT(rough.error, 1e-2) << document;
      EXPECT_LT(distance(rough.value, at(solved(document, 1, 1e-5), 0.5)[0].value), 1.5 * rough.error) << document;
    }
  }
}

}  // namespace
}  // namespace waveport::test
