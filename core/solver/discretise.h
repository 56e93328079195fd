#pragma once

#include <memory>

#include "core/common/progress.h"
#include "core/planning/weyl.h"
#include "core/reduction/sparse/elimination.h"
#include "core/scattering/model.h"
#include "core/solver/formulations/ports.h"

namespace waveport::solver {

/// What one order gains where the geometry sets the cells' size, measured on the reference domains.
inline constexpr double kDigitsPerOrder = 1.3;

/// What the steps of one task share.
struct SolveContext {
  SolveContext(const domain::Domain& domain, const scattering::Validity& wanted, double bytes);

  std::unique_ptr<Formulation> formulation;
  const Tuning& tuning;
  scattering::Validity span;  ///< The disk, or the span of windows, that the meshes are made for.
  planning::WeylEstimate weyl;
  PortPlanner ports;
  double worker_memory;
  double memory;           ///< The bytes of that which one discretisation may take.
  bool condenses = false;  ///< Whether the plane's discretisations lose their tiny cells, and with them their fields.

  /// How many threads one discretisation may use.
  [[nodiscard]] int threads() const;
};

/// A mesh carried as far as its operators.
struct Discretisation {
  mesh::Mesh mesh;
  Ports ports;  ///< Without the high channels that no sector couples.
  std::vector<Sector> sectors;
  bool is_partial = false;   ///< Whether sectors were left out that only a search would need.
  double sum_error = 0;      ///< What its sums over poles may add to the error of S.
  double corner_error = 0;   ///< What is expected to be left at corners that no grading can resolve.
  double cluster_bytes = 0;  ///< Of the matrices that condensing has made.
  scattering::Overrides overrides;
  scattering::Provenance provenance;
};

/// Throws LimitExceeded, before assembling, if it would not fit in memory. `mesh` is graded.
[[nodiscard]] Discretisation discretise(const SolveContext& context, mesh::Mesh mesh, Ports ports);

/// Two discretisations, whose difference is the error of the finer.
struct Pair {
  std::shared_ptr<const Discretisation> fine, coarse;
  double error_factor = 1;  ///< As in a model.
  std::string obstacle;     ///< Why no finer pair will do better, if that is known.
};

/// If the fine half leaves more than `target` at its corners, the coarse one leaves little more, and their difference
/// shows only the gain. The pair's error factor then makes up for that.
void allow_for_corners(Pair& pair, double target);

/// Chooses pairs of discretisations for a context.
class Refiner {
 public:
  virtual ~Refiner() = default;

  /// One that is expected to meet the tolerance.
  [[nodiscard]] virtual Pair first(const Progress& progress) = 0;
  /// A finer one, after the last gave `excess` times the tolerance in `window`. Throws LimitExceeded if there is none.
  [[nodiscard]] virtual Pair next(const scattering::Validity& window, double excess, const Progress& progress) = 0;
};

/// Does two things at once if the cores allow, and otherwise in turn. Where the tuning has kept no memory for that, it
/// does so only if `bytes`, which each may take, are plainly few.
void side_by_side(const SolveContext& context, const std::function<void()>& first, const std::function<void()>& second,
                  double bytes = kInfinity);

/// Does some work on a domain, and again with no symmetry if that breaks.
auto with_symmetry_or_none(const domain::Domain& domain, const auto& work) {
  try {
    return work(domain);
  } catch (const BrokenSymmetry&) {
    domain::Domain whole = domain;
    whole.ignores_symmetry = true;
    return work(whole);
  }
}

/// Whether u = 1 is an eigenfunction, with E = 0.
[[nodiscard]] bool has_constant(const mesh::Mesh& mesh, const domain::Domain& domain);

}  // namespace waveport::solver
