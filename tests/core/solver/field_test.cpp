#include "core/solver/fields/field.h"

#include "core/geometry/mesh/locate.h"
#include "tests/core/support.h"

namespace waveport::test {
namespace {

TEST(Field, SatisfiesTheEquationAndMatchesSOnTheCuts) {
  const domain::Domain domain = read(obstacle());
  const double lambda = 7.3 * 4;  // The domain's size is 2.
  const auto fields = solver::solve_fields(domain, {40, 1e-8}, {lambda, {}, 0, 2}, kInfinity, ignore_progress);
  const solver::Field& field = fields.first;
  const mesh::Locator locator(field.mesh());
  const auto u = [&](double x, double y) {
    const auto location = locator.find({x, y, 0});
    return field.in_cell(location.cell, {&location.point, 1})(0, 0);
  };
  const auto laplacian = [&](double x, double y, double h) {
    return (u(x + h, y) + u(x - h, y) + u(x, y + h) + u(x, y - h) - 4.0 * u(x, y)) / (h * h);
  };
  for (const auto& [x, y] : {std::pair(0.3, 0.2), {-0.25, -0.3}, {0.0, -0.3}}) {
    EXPECT_LT(std::abs((4.0 * laplacian(x, y, 0.01) - laplacian(x, y, 0.02)) / 3.0 + lambda * u(x, y)), 1e-3 * lambda);
  }

  const Eigen::MatrixXcd s =
      at(solved(obstacle(), 7.3), 7.3, {.normalization = scattering::Normalization::kAmplitude})[0].value;
  const simplex::Rule& rule = simplex::quadrature(1, 120);
  for (int channel = 0; channel < 4; ++channel) {
    const double side = channel < 2 ? -1 : 1;
    const double cut = field.mesh().cuts[channel / 2];
    Complex projection = 0;
    for (int i = 0; i < count(rule.points); ++i) {
      const double along = rule.points[i][1];
      const mesh::Vector point(side * cut, side * (along - 0.5), 0);
      projection +=
          rule.weights[i] * u(point.x(), point.y()) * (channel % 2 == 0 ? 1 : std::sqrt(2) * std::cos(kPi * along));
      EXPECT_LT(std::abs(field.in_end(channel / 2, point, std::array{0.0})[0] - u(point.x(), point.y())), 1e-4);
    }
    const Complex outgoing = std::exp(kI * std::sqrt(lambda - channel % 2 * square(kPi)) * cut);
    EXPECT_LT(std::abs(projection - s(channel, 1) * outgoing - (channel == 1 ? 1.0 / outgoing : 0)), 1e-6) << channel;
  }
}

}  // namespace
}  // namespace waveport::test
