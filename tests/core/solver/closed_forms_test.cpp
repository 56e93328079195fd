// Seeded families whose true answers come by routes that use no finite elements. Each is solved at the default
// tolerance, and must lie within its own error of the truth.
#include <Eigen/LU>
#include <cmath>

#include "core/common/bracket.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

/// What the truths themselves are good to.
constexpr double kTruthError = 2e-11;

struct Layer {
  double from, to, stiffness, density, potential;
};

std::vector<Layer> random_layers(Draw& draw) {
  std::vector<Layer> layers;
  for (double from = 0; layers.size() < 3; from = layers.back().to) {
    const double stiffness = std::pow(10, draw(-2, 2));
    layers.push_back({from, from + draw(0.2, 0.5), stiffness, stiffness * draw(0.3, 3), stiffness * draw(-2, 2)});
  }
  return layers;
}

/// The transmission of the mode with threshold μ, between the layers' two faces. (u, a u′) is continuous.
Complex transmission(const std::vector<Layer>& layers, double mu, Complex lambda, Complex k) {
  Complex value = 1;
  Complex flux = -kI * k;
  for (const Layer& layer : layers) {
    const Complex q = std::sqrt((lambda * layer.density - layer.potential) / layer.stiffness - mu);
    const Complex phase = q * (layer.to - layer.from);
    std::tie(value, flux) = std::pair(value * std::cos(phase) + flux * std::sin(phase) / (layer.stiffness * q),
                                      flux * std::cos(phase) - value * layer.stiffness * q * std::sin(phase));
  }
  return 2.0 / (value - flux / (kI * k));
}

std::string material(const Layer& layer) {
  return fmt::format("stiffness: {}, density: {}, potential: {}", layer.stiffness, layer.density, layer.potential);
}

/// A guide of unit width, in the plane or with a square section.
std::string drawn(const std::vector<Layer>& layers, bool solid) {
  const std::string z = solid ? ", 0" : "";
  const std::string opening =
      solid ? "up: [0, 0, 1], section: {rectangle: {from: [-0.5, -0.2], to: [0.5, 0.2]}}" : "width: 1";
  std::string text = fmt::format(
      "ends: [{{at: [0, 0{0}], direction: [-1, 0{0}], {1}}}, {{at: [{2}, 0{0}], direction: [1, 0{0}], {1}}}]\n", z,
      opening, layers.back().to);
  const auto slab = [&](double from, double to) {
    return solid ? fmt::format("box: {{from: [{}, -0.5, -0.2], to: [{}, 0.5, 0.2]}}", from, to)
                 : fmt::format("rectangle: {{from: [{}, -0.5], to: [{}, 0.5]}}", from, to);
  };
  text += fmt::format("body: [{{{}}}]\nregions:\n", slab(0, layers.back().to));
  for (const Layer& layer : layers)
    text += fmt::format("  - {{{}, {}}}\n", slab(layer.from, layer.to), material(layer));
  return text;
}

/// The same as a mesh file of two triangles for each layer.
domain::Input meshed(const std::vector<Layer>& layers) {
  const int size = count(layers);
  std::string mesh = fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", 2 * size + 2);
  for (int i = 0; i < 2 * size + 2; ++i)
    mesh += fmt::format("{} {} {} 0\n", i + 1, i < 2 ? 0 : layers[i / 2 - 1].to, i % 2 - 0.5);
  mesh += fmt::format("$EndNodes\n$Elements\n{}\n1 1 2 1 1 1 2\n2 1 2 2 2 {} {}\n", 2 * size + 2, 2 * size + 1,
                      2 * size + 2);
  for (int i = 0; i < 2 * size; ++i)
    mesh += fmt::format("{} 2 2 {} 1 {} {} {}\n", i + 3, 10 + i / 2, i + 1, i + 2, i + 3);
  std::string text = "mesh: {file: a.msh}\nends: [{group: 1}, {group: 2}]\nregions:\n";
  for (int i = 0; i < size; ++i) text += fmt::format("  - {{group: {}, {}}}\n", 10 + i, material(layers[i]));
  return {text, {}, mesh + "$EndElements\n"};
}

class Seeded : public testing::TestWithParam<int> {};

TEST_P(Seeded, LayersOfHighContrastTransmitAsTheirTransferMatrixOnEverySheet) {
  Draw draw(GetParam());
  const std::vector<Layer> layers = random_layers(draw);
  const int form = GetParam() % 3;
  const domain::Domain domain =
      domain::read_domain(form == 2 ? meshed(layers) : domain::Input{drawn(layers, form == 1)});
  const double tolerance = tuning_for(domain.dimension).requests.default_tolerance;
  const scattering::Model model = solver::build_model(domain, {14 * square(domain.size), tolerance, 2});
  for (const scattering::ThresholdSet& sheet : std::vector<scattering::ThresholdSet>{{}, {1}, {2}, {1, 2}}) {
    const Complex lambda(draw(1, 12), draw(-1, 1));
    const Estimate ours = at(model, lambda, {.sheet = sheet, .block = {{1, 2}}})[0];
    for (const int mode : {0, 1}) {
      const scattering::Channel channel{.threshold = square(mode * kPi), .index = mode + 1};
      const Complex k = channel.wavenumber(lambda) * (names(sheet, channel) ? -1.0 : 1.0);
      const Complex truth = transmission(layers, channel.threshold, lambda, k) * (mode == 0 ? 1.0 : -1.0);
      const double scale = std::max(1.0, ours.value.cwiseAbs().maxCoeff());
      EXPECT_LE(std::abs(ours.value(2 + mode, mode) - truth), 1.5 * ours.error + kTruthError * square(scale)) << lambda;
      EXPECT_LE(ours.error, 100 * tolerance * square(scale));
    }
  }
}

/// Opposite quarters of a disk have a = b = c. A mode J_α(kr) Θ(θ) then has tan(απ/4) = 1/√c.
TEST_P(Seeded, ACheckerboardHasTheEigenvalueOfItsExponent) {
  const double contrast = std::pow(10, 4.0 * (GetParam() + 1) / 6);
  const double exponent = 4 / kPi * std::atan(1 / std::sqrt(contrast));
  const auto slope = [&](double x) {
    return exponent * std::cyl_bessel_j(exponent, x) - x * std::cyl_bessel_j(exponent + 1, x);
  };
  const double truth = square(bracketed_root(slope, 0.01, 2));
  const scattering::Model model =
      solved(fmt::format("body: [{{disk: {{center: [0, 0], radius: 1}}}}]\nregions:\n"
                         "  - {{rectangle: {{from: [0, 0], to: [1, 1]}}, stiffness: {0}, density: {0}}}\n"
                         "  - {{rectangle: {{from: [-1, -1], to: [0, 0]}}, stiffness: {0}, density: {0}}}\n",
                         contrast),
             3);
  const resonance::SearchResult found = resonance::search(model, {{truth / 2, 1.5 * truth}, {{}}});
  ASSERT_EQ(found.zeros.size(), 1U);
  EXPECT_LE(std::abs(found.zeros[0].lambda - truth), 1.5 * found.zeros[0].error + kTruthError);
  EXPECT_LE(found.zeros[0].error, contrast < 300 ? 1e-8 : 1e-2);
}

/// The transmission of a slit of half-width d across a channel of width 2. The flux through it is a sum of Chebyshev
/// polynomials over √(d² − y²), whose cosine transforms are Bessel functions; Galerkin's method matches the two sides.
Complex slit_transmission(double d, double k) {
  constexpr int kTerms = 4;
  const int modes = static_cast<int>(1000 / d);
  Eigen::Matrix4d sums = Eigen::Matrix4d::Zero();
  for (int j = modes; j > 0; --j) {
    Eigen::Vector4d transforms;
    for (int n = 0; n < kTerms; ++n) transforms[n] = (n % 2 == 0 ? 1 : -1) * jn(2 * n, j * kPi * d);
    sums += transforms * transforms.transpose() / std::sqrt(square(j * kPi) - k * k);
  }
  // Further on, each product is (1 + sin 2x)/(πx).
  const double last = modes + 0.5;
  sums.array() +=
      (1 / last + std::cos(2 * kPi * d * last) / (2 * std::sin(kPi * d) * square(last))) / (kPi * kPi * kPi * d);
  return 1.0 / (1.0 - 2.0 * kI * k / sums.inverse()(0, 0));
}

TEST_P(Seeded, ANarrowSlitTransmitsAsItsIntegralEquation) {
  Draw draw(GetParam());
  const double half = std::pow(10, -1 - 0.4 * GetParam());
  const double k = draw(0.3, 2.5);
  const std::string plates = fmt::format(
      "obstacles: [{{plate: {{from: [0, {0}], to: [0, 1]}}}}, {{plate: {{from: [0, -{0}], to: [0, -1]}}}}]\n", half);
  const Estimate ours = at(solved(channel() + plates, k * k), k * k)[0];
  EXPECT_LE(std::abs(ours.value(ours.value.rows() / 2, 0) - slit_transmission(half, k)),
            1.5 * ours.error + 10 * kTruthError);
  EXPECT_LE(ours.error, 3e-8);
}

TEST_P(Seeded, AJumpInsideAnExpressionHasAnHonestError) {
  Draw draw(GetParam());
  const double place = draw(0.2, 0.8);
  const std::string document =
      channel(1) +
      fmt::format("regions: [{{rectangle: {{from: [0, -1], to: [1, 1]}}, density: 2 + sign(x - {})}}]\n", place);
  const Estimate ours = at(solved(document, 4, 1e-4), 4)[0];
  const Complex truth = transmission({{place, 1, 1, 3, 0}}, 0, 4, 2) * std::exp(-2.0 * kI * (1 - place));
  EXPECT_LE(std::abs(ours.value(1, 0) - truth), 3 * ours.error);
}

INSTANTIATE_TEST_SUITE_P(Truth, Seeded, testing::Range(0, 6));

}  // namespace
}  // namespace waveport::test
