#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "core/document/domain.h"
#include "core/document/materials/laws.h"

namespace waveport::domain {

/// The coefficients of −∇·(a∇u) + V u = λ b u at a point, in the file's units.
struct Coefficients {
  std::array<double, 9> stiffness{1, 0, 0, 0, 1, 0, 0, 0, 1};  ///< a, 3 × 3.
  double potential = 0;                                        ///< V.
  double density = 1;                                          ///< b.
};

/// Evaluates a domain's regions. Each thread needs its own.
class Medium {
 public:
  /// The domain must outlive it.
  explicit Medium(const Domain& domain);

  /// At a point that lies in `regions`, given in the file's order. Throws InvalidInput, with the line and the
  /// place, for a value that is not finite or a density or stiffness that is not positive.
  ///
  /// A law is given as a real medium whose waves turn and decay as fast as its own do, at the domain's `wavenumbers`.
  [[nodiscard]] Coefficients at(std::span<const int> regions, const Point& point) const;

  /// The same with 0 for each coefficient that is a law.
  [[nodiscard]] Coefficients without_laws(std::span<const int> regions, const Point& point) const;

  /// Whether `at` is the same everywhere in `regions`.
  [[nodiscard]] bool is_uniform(std::span<const int> regions) const;

 private:
  [[noreturn]] void refuse(int line, std::string_view cause, const Point& point) const;
  [[nodiscard]] std::array<double, 9> stiffness_at(const Region& region, const Point& point) const;

  /// With stand-ins for the laws, at a place in the file's coordinates.
  [[nodiscard]] Coefficients real_at(std::span<const int> regions, const Point& place) const;
  [[nodiscard]] const std::vector<Law>& laws_in(std::span<const int> regions) const;
  [[nodiscard]] Coefficients with_laws(Coefficients real, const std::vector<Law>& laws, double k,
                                       const Point& place) const;

  const Domain& domain_;
  mutable std::map<std::vector<int>, std::vector<Law>> laws_;
  mutable std::map<std::vector<int>, Coefficients> uniform_;  ///< Of materials that have laws.
  std::vector<bool> varies_;                                  ///< Of each region.
  std::optional<MeshFile::Plane> plane_;  ///< Expressions and messages use the file's coordinates, not the plane's.
};

}  // namespace waveport::domain
