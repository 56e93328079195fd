#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/domain/domain.h"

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
  explicit Medium(const Domain& domain);

  /// At a point that lies in `regions`, given in the file's order. Throws InvalidInput, with the line and the
  /// place, for a value that is not finite or a density or stiffness that is not positive.
  [[nodiscard]] Coefficients at(std::span<const int> regions, const Point& point) const;

  /// Whether `at` is the same everywhere in `regions`.
  [[nodiscard]] bool is_uniform(std::span<const int> regions) const;

 private:
  struct Compiled {
    std::vector<Evaluator> potential, density, stiffness;  ///< Empty where the region does not name it.
    bool uniform = true;
    int line = 0;
  };

  [[noreturn]] void refuse(const Compiled& region, std::string_view cause, const Point& point) const;
  [[nodiscard]] std::array<double, 9> stiffness_at(const Compiled& region, const Point& point) const;

  std::vector<Compiled> regions_;
  int dimension_;
  std::optional<MeshFile::Plane> plane_;  ///< Expressions and messages use the file's coordinates, not the plane's.
};

}  // namespace waveport::domain
