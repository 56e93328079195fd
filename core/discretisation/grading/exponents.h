#pragma once

#include <Eigen/Core>
#include <array>
#include <span>

/// Near a corner the solution is a sum of terms r^α Θ(θ), where (aΘ′)′ + α² aΘ = 0 and a is constant in each sector.
/// Θ and aΘ′ are continuous, so this is a Sturm–Liouville problem in θ.
namespace waveport::mesh {

/// One material between two rays from a corner.
struct Sector {
  double angle;
  double stiffness = 1;
};

/// The sector between two directions in a medium with the matrix a. In the coordinates a^−½ x that medium is
/// isotropic with the stiffness √(det a), and the angle is what it becomes there.
[[nodiscard]] Sector sector_between(const Eigen::Vector2d& first, const Eigen::Vector2d& second,
                                    const Eigen::Matrix2d& stiffness);

/// The two least α > 0 for sectors that run from one wall to another. A wall that is not Dirichlet acts as Neumann.
[[nodiscard]] std::array<double, 2> wedge_exponents(std::span<const Sector> sectors, bool starts_dirichlet,
                                                    bool ends_dirichlet);

/// The same for sectors that close round a point. Unlike matrices also stretch the rays, which can only bring the two
/// nearer together, so the first is then a lower bound.
[[nodiscard]] std::array<double, 2> junction_exponents(std::span<const Sector> sectors);

}  // namespace waveport::mesh
