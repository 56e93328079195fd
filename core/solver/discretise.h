#pragma once

#include <memory>

#include "core/common/progress.h"
#include "core/planning/planner.h"
#include "core/reduction/sparse/elimination.h"
#include "core/scattering/model.h"
#include "core/solver/formulations/ports.h"

namespace waveport::solver {

/// What one order gains where the geometry sets the cells' size, measured on the reference domains.
inline constexpr double kDigitsPerOrder = 1.3;

/// What the steps of one task share.
struct SolveContext {
  SolveContext(const domain::Domain& domain, const planning::Task& given, double bytes, bool for_fields = false);

  planning::Task task;
  std::unique_ptr<Formulation> formulation;
  const Tuning& tuning;
  /// Whether only the open channels and the sources are solved for, in a reduced basis. That costs far less than a sum
  /// over poles does for all the harmonics of a sphere, or a reduced basis for those of a circle.
  bool skips_harmonics;
  planning::Planner planner;
  const planning::WeylEstimate& weyl = planner.weyl;
  const Structure& structure = planner.structure;
  scattering::Validity span;  ///< The disk, or the span of windows, that the meshes are made for.
  PortPlanner ports;
  double worker_memory;
  double memory;      ///< The bytes of that which one discretisation may take.
  bool keeps_fields;  ///< Whether solutions are wanted in the whole interior, and not only on the loads.

  [[nodiscard]] bool has_few_waves() const { return skips_harmonics || span.incoming; }
  /// How many threads one discretisation may use.
  [[nodiscard]] int threads() const;
};

/// A mesh carried as far as its operators.
struct Discretisation {
  mesh::Mesh mesh;
  Ports ports;  ///< Without the high channels that no sector couples.
  std::vector<Sector> sectors;
  bool is_fine = false;      ///< Whether it was made as the finer of a pair.
  bool is_offset = false;    ///< One of each pair is reduced about other points, so that the two share no error.
  bool is_partial = false;   ///< Whether sectors were left out that only a search would need.
  double sum_error = 0;      ///< What its sums over poles may add to the error of S.
  double corner_error = 0;   ///< What is expected to be left at corners that no grading can resolve.
  double cluster_bytes = 0;  ///< Of the matrices that condensing has made.
  scattering::Overrides overrides;
  scattering::Provenance provenance;

  /// Among how many sectors the mirrors of a plane guide share out its eigenvalues.
  [[nodiscard]] int plane_sectors() const { return mesh.dimension == 2 && !mesh.is_meridian ? count(sectors) : 1; }
};

/// Throws LimitExceeded, before assembling, if it would not fit in memory. `mesh` is graded.
[[nodiscard]] Discretisation discretise(const SolveContext& context, mesh::Mesh mesh, Ports ports);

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
