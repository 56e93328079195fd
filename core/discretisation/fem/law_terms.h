#pragma once

#include <deque>

#include "core/discretisation/fem/operator.h"
#include "core/discretisation/fem/separation.h"
#include "core/geometry/mesh/mesh.h"

namespace waveport::fem {

/// The terms that a domain's laws add to the operators on one mesh. Threads may share it.
class LawTerms {
 public:
  /// One law, whose profiles are consecutive terms. A density that varies in space has one more, with the density that
  /// it was meshed for, since its own real part need not be positive.
  struct Entry {
    Separation separation;
    int first;
  };

  /// The laws must hold at `wavenumbers`, which are in the file's units.
  LawTerms(const mesh::Mesh& mesh, const domain::Domain& domain, const std::vector<Complex>& wavenumbers);

  [[nodiscard]] const std::vector<LawTerm>& terms() const { return terms_; }
  [[nodiscard]] const std::vector<const Entry*>& of_material(int material) const { return materials_[material]; }
  [[nodiscard]] const std::vector<const Entry*>& of_lining(int lining) const { return linings_[lining]; }

  /// A point of the mesh in the coordinates that laws use.
  [[nodiscard]] domain::Point in_file(const mesh::Vector& point) const;

 private:
  void add_terms(const Entry& entry);

  const mesh::Mesh& mesh_;
  const domain::Domain& domain_;
  std::deque<Entry> entries_;
  std::vector<std::vector<const Entry*>> materials_, linings_;
  std::vector<LawTerm> terms_;
};

}  // namespace waveport::fem
