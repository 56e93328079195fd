#pragma once

#include <span>

#include "core/common/formula/formula.h"
#include "core/document/domain.h"

namespace waveport::domain {

/// A coefficient that is complex or varies with frequency, in the file's units.
struct Law {
  /// What it multiplies in the weak form: ∇u·∇v, uv or −λuv in a cell; on a wall, uv or the gradients along it.
  enum class Role { kStiffness, kPotential, kDensity, kAdmittance, kTangential };

  Role role;
  law::Formula formula;
  int part;
  int line;
  /// Of a stiffness matrix, the row and the column of this entry and of its opposite; otherwise −1.
  int row = -1, column = -1;
};

/// Those of the material that lies in `regions`.
[[nodiscard]] std::vector<Law> laws_of(const Domain& domain, std::span<const int> regions);
[[nodiscard]] std::vector<Law> laws_of(const Lining& lining);
/// Those of every lining, and of every region by itself.
[[nodiscard]] std::vector<Law> all_laws(const Domain& domain);

/// Whether some law uses k, so that the operator has a branch point at λ = 0.
[[nodiscard]] bool is_dispersive(const Domain& domain);

/// The α of a lining at each of the domain's `wavenumbers`, as one side of it feels it, for meshing.
[[nodiscard]] std::vector<Complex> admittances_of(const Domain& domain, int lining);

}  // namespace waveport::domain
