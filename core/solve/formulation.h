#pragma once

#include <memory>

#include "core/fem/modes.h"
#include "core/fem/operator.h"
#include "core/fem/space.h"
#include "core/mesh/options.h"

namespace waveport::solve {

/// A domain as one way of solving sees it: its cells, its weak form, the modes of its ends and its tuned numbers.
/// Nothing downstream asks which way it is.
class Formulation {
 public:
  /// `domain` must outlive the result.
  [[nodiscard]] static std::unique_ptr<Formulation> of(const domain::Domain& domain);

  Formulation(const Formulation&) = delete;
  Formulation& operator=(const Formulation&) = delete;
  virtual ~Formulation() = default;

  const domain::Domain& domain;
  const Tuning& tuning;
  const std::vector<mesh::Opening> openings;

  [[nodiscard]] virtual mesh::Mesh cells(const mesh::Options& options) const;
  /// `modes` has an entry for each end.
  [[nodiscard]] virtual fem::Operator weak_form(const mesh::Mesh& mesh, const fem::Space& space,
                                                const std::vector<fem::Modes>& modes) const;

  /// Every mode with μ ≤ bound, and the first in any case. A degenerate threshold is never cut in two.
  [[nodiscard]] fem::Modes modes_up_to(int end, double bound);
  /// The relative error of an end's thresholds, once they were asked for. Within it, two are made equal.
  [[nodiscard]] virtual double threshold_accuracy(int end) const = 0;

 protected:
  explicit Formulation(const domain::Domain& given);

 private:
  /// Those modes, and perhaps more. `half_waves` is how many fit across the end at the bound.
  [[nodiscard]] virtual fem::Modes some_modes(const mesh::Opening& opening, double bound, int half_waves) = 0;
};

}  // namespace waveport::solve
