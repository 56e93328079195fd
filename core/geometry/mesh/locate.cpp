#include "core/geometry/mesh/locate.h"

#include <Eigen/LU>

#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

/// A cell lies within this share of its longest edge from its middle: ¾ for a straight one, and the rest for bulges.
constexpr double kReach = 0.8;
/// Newton's method is given up once a coordinate is below this, where a curved cell's map means nothing.
constexpr double kFarOutside = -0.3;
/// It ends at this step, whose square is rounding.
constexpr double kLeastStep = 1e-9;
constexpr int kMostSteps = 12;

}  // namespace

Locator::Locator(const Mesh& mesh) : mesh_(mesh) {
  for (const Cell& cell : mesh.cells) {
    balls_.emplace_back(mesh.place(cell, mesh.center()).position,
                        mesh.is_hidden(cell) ? 0 : kReach * longest_edge(mesh, cell));
  }
}

Locator::Location Locator::in_cell(int cell, const Vector& point) const {
  if ((point - balls_[cell].first).squaredNorm() >= square(balls_[cell].second)) return {};
  Barycentric guess = mesh_.center();
  const auto inside = [&] { return guess.head(mesh_.dimension + 1).minCoeff(); };
  for (int iteration = 0; iteration < kMostSteps && inside() > kFarOutside; ++iteration) {
    const auto [position, jacobian] = mesh_.place(mesh_.cells[cell], guess);
    const Vector step = jacobian.inverse() * (point - position);
    guess += Barycentric(-step.sum(), step.x(), step.y(), step.z());
    if (step.norm() < kLeastStep) break;
  }
  return {cell, guess, inside()};
}

Locator::Location Locator::find(const Vector& point) const {
  Location best;
  for (int index = 0; index < count(balls_) && best.inside < 0; ++index) {
    if (const Location here = in_cell(index, point); here.inside > best.inside) best = here;
  }
  return best;
}

}  // namespace waveport::mesh
