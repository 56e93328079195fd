#pragma once

#include "core/common/structure.h"
#include "core/common/tuning.h"
#include "core/planning/request.h"
#include "core/planning/weyl.h"

namespace waveport::planning {

/// What one worker is to solve: a disk, or a span of λ that it divides into windows on one pair of meshes.
struct Task {
  scattering::Validity target;
  /// For a disk: what to solve by windows instead, if it turns out to hold too many eigenvalues.
  std::optional<scattering::Validity> fallback;
  std::vector<double> points;  ///< As in a Request.
  /// The highest λ of the whole query. Each task checks the limits there first, so that a refusal comes before the
  /// work.
  double ceiling = target.band;
  bool descending = false;
  double accepted = target.tolerance;  ///< The error at which the worker stops refining.

  bool operator==(const Task&) const = default;
};

/// Whether a model gives a request all that one of its tasks would.
[[nodiscard]] bool fulfils(const scattering::Validity& model, const Task& task, const Request& request);

/// What a discretisation's work costs, counted in Krylov vectors.
struct Costs {
  double factorisation;
  double channels;
  double capacity;  ///< The most eigenvalues that a window should hold.
  /// For a model of a few waves, the widest range of √λ in a window. Its basis grows with the phase that the wave gains
  /// across the window, however many eigenvalues lie there.
  double stride = kInfinity;
};

/// A span as windows, and what they cost together.
struct Division {
  std::vector<scattering::Validity> windows;
  double vectors = 0;
};

[[nodiscard]] Structure structure_of(const domain::Domain& domain);

/// The band of the disk that is solved when |λ| up to `reach` is asked. Bands come from a geometric sequence, so that
/// nearby requests share a model.
[[nodiscard]] double band_for(double reach, const Tuning& tuning);

/// Divides the work on one domain: the server's requests into tasks, and a worker's task into windows.
class Planner {
 public:
  explicit Planner(const domain::Domain& domain) : Planner(domain, WeylEstimate(domain), structure_of(domain)) {}
  /// A worker knows better how many eigenvalues it will meet, and may treat the operator as a more general one.
  Planner(const domain::Domain& domain, WeylEstimate estimate, const Structure& treated_as)
      : weyl(std::move(estimate)),
        structure(treated_as),
        tuning_(tuning_for(domain.dimension)),
        has_sphere_(domain.dimension == 3 && domain.has_space()) {}

  const WeylEstimate weyl;
  const Structure structure;

  /// The one disk that answers the request, unless windows would be much cheaper.
  [[nodiscard]] std::optional<Task> disk_for(const Request& request) const;
  /// The tasks that fill those gaps, in the order that they are needed. Up to `lanes` of them can run at once.
  [[nodiscard]] std::vector<Task> tasks_for(const Request& request, const std::vector<scattering::Interval>& gaps,
                                            int lanes) const;
  /// About how long a task takes, in units that serve only to compare tasks.
  [[nodiscard]] double work_of(const Task& task) const;

  /// Covers a task's span, or just its points if it has any. Points that lie many eigenvalues apart each get a window
  /// that is that point alone, and costs a direct solve.
  [[nodiscard]] Division divide(const Task& task, const Costs& costs) const;
  /// A part of a span as a window.
  [[nodiscard]] scattering::Validity window_of(const scattering::Validity& span,
                                               const scattering::Interval& part) const;
  /// How far past a searchable window its model must hold.
  [[nodiscard]] double margin_of(const scattering::Validity& window) const;

 private:
  const Tuning& tuning_;
  bool has_sphere_;
};

}  // namespace waveport::planning
