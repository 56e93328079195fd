#include "core/solver/shared_errors.h"

#include <fmt/core.h>

#include "core/geometry/imported/uploaded_ends.h"
#include "core/scattering/misfit.h"

namespace waveport::solver {
namespace {

/// A section's computed thresholds are right to about this share of the distance within which two are made equal.
constexpr double kThresholdErrorShare = 1e-2;
/// Less than this is rounding, which every error counts already.
constexpr double kLeastError = 1e-14;

}  // namespace

void count_shared_errors(const Formulation& formulation, const mesh::Mesh& mesh, scattering::Model& model) {
  const double rounded = mesh::largest_misfit(formulation.domain, formulation.openings);
  const double narrowest = narrowest_width(formulation.openings);
  double of_modes = 0;
  for (int end = 0; end < count(formulation.openings); ++end) {
    const double error = kThresholdErrorShare * formulation.threshold_accuracy(end);
    if (error > kLeastError) of_modes = std::max(of_modes, error * formulation.openings[end].width);
  }
  // A misplaced volume acts like a move of the narrowest end's reference plane that adds as much.
  const double of_curves =
      (mesh.is_meridian ? kPi : 1) * mesh.misplaced / std::pow(narrowest, formulation.domain.dimension - 1);
  model.misfit = rounded + of_curves + of_modes;
  const double distance = model.misfit * model.size;
  count_misfit(model,
               rounded >= std::max(of_curves, of_modes)
                   ? fmt::format("the mesh file is not quite flat where it should be, so its nodes are uncertain by "
                                 "{:.2g}; save it with more digits, or as binary",
                                 distance)
               : of_curves > of_modes
                   ? fmt::format("the elements follow a rough or touching boundary only to {:.2g}", distance)
                   : "the modes of a section are computed to about ten digits");
}

}  // namespace waveport::solver
