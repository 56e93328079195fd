#pragma once

#include <algorithm>
#include <span>

#include "core/document/domain.h"

namespace waveport::domain {

/// A coefficient that is complex or varies with frequency, in the file's units.
struct Law {
  /// What it multiplies in the weak form: ∇u·∇v, uv or −λuv in a cell; on a wall, uv or the gradients along it.
  enum class Role { kStiffness, kPotential, kDensity, kAdmittance, kTangential };

  Role role;
  Formula formula;
  int part;
  int line;
  /// Of a stiffness matrix, the row and the column of this entry and of its opposite; otherwise −1.
  int row = -1, column = -1;
};

/// Points to each formula of a Region, or to those of a Domain's regions and admittances, be it a law or not.
template <typename Owner>
[[nodiscard]] auto formulas_of(Owner& owner) {
  std::vector<std::conditional_t<std::is_const_v<Owner>, const Formula, Formula>*> formulas;
  if constexpr (requires { owner.regions; }) {
    for (auto& region : owner.regions) formulas.append_range(formulas_of(region));
    for (auto& lining : owner.linings) formulas.push_back(&lining.admittance);
  } else {
    for (auto& entry : owner.stiffness) formulas.push_back(&entry);
    for (auto* given : {&owner.potential, &owner.density, &owner.loss_tangent}) {
      if (*given) formulas.push_back(&**given);
    }
  }
  return formulas;
}

/// The laws of the material that lies in `regions`.
[[nodiscard]] std::vector<Law> laws_of(const Domain& domain, std::span<const int> regions);
[[nodiscard]] std::vector<Law> laws_of(const Lining& lining);
/// Those of every lining, and of every region by itself. A system has those of its parts and its loads.
[[nodiscard]] std::vector<Law> all_laws(const Domain& domain);

/// Whether some coefficient or admittance uses a coordinate.
[[nodiscard]] bool varies_with_place(const Domain& domain);

/// Whether some law uses k, so that the operator has a branch point at λ = 0.
[[nodiscard]] bool is_dispersive(const Domain& domain);

/// The breaks of all its laws between two values of λ, as wavenumbers, rising. See law::breaks_of.
[[nodiscard]] std::vector<double> law_breaks(const Domain& domain, double low, double high);

/// The α of a lining at each of the domain's `wavenumbers`, as one side of it feels it, for meshing.
[[nodiscard]] std::vector<Complex> admittances_of(const Domain& domain, int lining);

}  // namespace waveport::domain
