#include "core/discretisation/forecast/forecast.h"

#include <numeric>

#include "core/discretisation/fem/assembly.h"
#include "core/discretisation/forecast/dispersion.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

using forecast::Forecast;
using forecast::Refinement;
using forecast::Spectrum;

constexpr int kPilotOrder = 5;

/// Right triangles with unit legs that share no vertex.
mesh::Mesh triangles(int number) {
  mesh::Mesh mesh;
  for (int i = 0; i < number; ++i) {
    mesh.vertices.insert(mesh.vertices.end(), {{2.0 * i, 0, 0}, {2.0 * i + 1, 0, 0}, {2.0 * i, 1, 0}});
    mesh.add_cell({3 * i, 3 * i + 1, 3 * i + 2, mesh::kNone}).order = kPilotOrder;
  }
  return mesh;
}

Spectrum spectrum_of(const std::function<double(int)>& energy) {
  Spectrum spectrum{{0}};
  for (int degree = 1; degree <= kPilotOrder; ++degree) spectrum.energies.push_back(energy(degree));
  return spectrum;
}

/// An analytic field, whose degree j holds the energy `size` · `ratio`^j. Order p leaves the sum of those past p.
struct Geometric {
  double size, ratio;

  [[nodiscard]] Spectrum spectrum() const {
    return spectrum_of([&](int degree) { return size * std::pow(ratio, degree); });
  }
  [[nodiscard]] double left_by(int order) const { return size * std::pow(ratio, order + 1) / (1 - ratio); }
};

Forecast forecast_of(const std::vector<Geometric>& fields, int floor = 1) {
  std::vector<Spectrum> spectra(fields.size());
  std::ranges::transform(fields, spectra.begin(), &Geometric::spectrum);
  return {triangles(count(fields)), spectra, {}, std::vector(fields.size(), floor)};
}

double left_by(const std::vector<Geometric>& fields, const std::vector<int>& orders) {
  double sum = 0;
  for (int cell = 0; cell < count(fields); ++cell) sum += fields[cell].left_by(orders[cell]);
  return sum;
}

/// One cell with a term r^α at its first vertex, of which degree j holds the energy 4α j^(−4α−1).
Forecast corner(double exponent) {
  Spectrum spectrum = spectrum_of([&](int degree) { return 4 * exponent * std::pow(degree, -4 * exponent - 1); });
  spectrum.energies[1] = 100;
  return {triangles(1), {spectrum}, {{{exponent, 1}}, {}, {}}, {1}};
}

TEST(Dispersion, IsThatOfLinearElementsAtTheFirstOrder) {
  EXPECT_NEAR(forecast::phase_for(1, square(0.1) / 12), 0.1, 1e-15);
  EXPECT_EQ(forecast::order_for(0.99 * forecast::phase_for(7, 1e-9), 1e-9), 7);
}

TEST(Dispersion, IsTheEnergyInTheNextLegendreTermOfAPlaneWave) {
  for (int order = 1; order <= 6; ++order) {
    const double phase = forecast::phase_for(order, 1e-14);
    EXPECT_NEAR((2 * order + 1) * square(std::sph_bessel(order, phase / 2)) / 1e-14, 1, 0.03) << order;
  }
}

TEST(Spectra, SplitAFieldsEnergyByItsDegree) {
  const domain::Domain domain = read("body: [{rectangle: {from: [0, 0], to: [1, 1]}}]");
  const mesh::Mesh mesh = triangles(1);
  const fem::Space space = fem::build_space(mesh);
  const fem::Operator op = fem::WeakForm(mesh, domain, {}, tuning_for(2).cells).on(space, {}, 0);
  const std::vector<int> degrees = fem::degrees_of(mesh, mesh.cells[0]);
  // A cubic that is 0 at the first vertex.
  Draw draw(1);
  Eigen::MatrixXd field = Eigen::MatrixXd::Zero(op.size, 2);
  for (int i = 1; i < op.size; ++i) field(space.unknowns[0][i], 0) = degrees[i] <= 3 ? draw(-1, 1) : 0;
  const double band = 7;
  const std::vector<int> cells{0};
  const std::vector<double> energies = forecast::measure_spectra(mesh, {{op, cells, field}}, band)[0].energies;

  Eigen::MatrixXd matrix;
  sum_parts(op.blocks[0], std::array{1.0, band}, matrix);
  const Eigen::VectorXd u = fem::coefficients_in(space, 0, field).col(0);
  EXPECT_NEAR(std::accumulate(energies.begin(), energies.end(), 0.0), u.dot(matrix.lazyProduct(u)), 1e-12);
  EXPECT_GT(energies[3], 1e-4);
  EXPECT_LT(energies[4] + energies[5], 1e-25);
}

TEST(Spectra, OfDarkCellsAreRaisedTowardsTheMedianWithinABound) {
  std::vector<Spectrum> spectra{{{0, 1}, 1}, {{0, 1}, 1}, {{0, 1}, 4}, {{0, 1}, 0.01}, {{0, 1}, 1e-20}};
  forecast::light_dark_cells(spectra);
  const std::vector<double> lifts{1, 1, 1, 50, 1000};
  for (int cell = 0; cell < count(lifts); ++cell) EXPECT_DOUBLE_EQ(spectra[cell].energies[1], lifts[cell]);
}

TEST(Forecast, GivesAnAnalyticFieldTheLeastOrderThatMeetsTheError) {
  const Geometric field{1, 0.125};
  for (int order = 3; order < forecast::kHighestOrder; ++order)
    EXPECT_EQ(forecast_of({field}).coarse(1.5 * field.left_by(order)).orders[0], order);
}

TEST(Forecast, MeetsTheErrorWithFewerUnknownsThanAnyUniformOrder) {
  for (int seed = 0; seed < 20; ++seed) {
    Draw draw(seed);
    std::vector<Geometric> fields(40);
    for (Geometric& field : fields) field = {std::pow(10, draw(-6, 0)), draw(0.04, 0.15)};
    const double error = std::pow(10, draw(-8, -4));
    const Forecast foreseen = forecast_of(fields);
    const Refinement coarse = foreseen.coarse(error);
    EXPECT_LE(left_by(fields, coarse.orders), error * (1 + 1e-9)) << seed;
    EXPECT_GT(left_by(fields, coarse.orders), error / 4) << seed;
    int uniform = 1;
    while (left_by(fields, std::vector(fields.size(), uniform)) > error) ++uniform;
    EXPECT_LT(std::inner_product(coarse.orders.begin(), coarse.orders.end(), coarse.orders.begin(), 0),
              count(fields) * uniform * uniform)
        << seed;

    const Refinement fine = foreseen.finer(error / 100, coarse);
    EXPECT_LE(left_by(fields, fine.orders), error / 100 * (1 + 1e-9)) << seed;
    for (int cell = 0; cell < count(fields); ++cell) EXPECT_GT(fine.orders[cell], coarse.orders[cell]) << seed;
  }
}

TEST(Forecast, KeepsToTheFloorAndSplitsACellThatNoOrderResolves) {
  const Refinement refinement = forecast_of({{1e-20, 0.1}, {1, 0.39}}, 4).coarse(1e-10);
  EXPECT_EQ(refinement.orders, (std::vector{4, forecast::kHighestOrder - 1}));
  EXPECT_EQ(refinement.splits, (std::vector{false, true}));
}

TEST(Forecast, DoesNotTakeTheEmptyDegreeOfAnEvenFieldForConvergence) {
  const Spectrum even = spectrum_of([](int degree) { return degree % 2 == 0 ? std::pow(0.1, degree) : 0; });
  // The pilot's order leaves the 1e-6 of degree 6, though its own highest degree is empty.
  EXPECT_GT(Forecast(triangles(1), {even}, {}, {1}).coarse(1e-7).orders[0], kPilotOrder);
}

/// Each layer leaves r^2α of the energy of a term r^α, so the layers grow as log(error) / (2α log r).
/// That holds once they are so many that the cell at the tip keeps the lowest order.
TEST(Forecast, CutsLayersAtTheRateOfTheCornersExponent) {
  for (const double exponent : {1.0 / 3, 0.5, 2.0 / 3}) {
    const Forecast foreseen = corner(exponent);
    const Refinement coarse = foreseen.coarse(1e-13);
    const int more = count(coarse.layers[0].ratios) - count(foreseen.coarse(1e-8).layers[0].ratios);
    const double expected = std::log(1e-5) / (2 * exponent * std::log(mesh::kLayerRatio));
    EXPECT_NEAR(more, expected, 0.2 * expected) << exponent;
    EXPECT_TRUE(std::ranges::is_sorted(coarse.layers[0].orders, std::greater()));
    EXPECT_TRUE(coarse.layers[1].ratios.empty());
    EXPECT_GT(foreseen.finer(1e-13, coarse).layers[0].ratios.size(), coarse.layers[0].ratios.size());
  }
}

}  // namespace
}  // namespace waveport::test
