#pragma once

#include <vector>

#include "core/planning/weyl.h"
#include "core/scattering/validity.h"

namespace waveport::planning {

/// What a query needs, in the unit frame.
struct Demand {
  scattering::Validity wanted;  ///< It always has a window.
  /// If it needs only these values of Re λ, rising. Otherwise it needs the whole window.
  std::vector<double> points;
  bool fixed_band = false;  ///< Whether the user named the band, and so wants a disk of just that band.
  bool descending = false;  ///< Whether the highest λ is needed first.

  /// The same over a part of the window, at another tolerance.
  [[nodiscard]] Demand narrowed(const scattering::Interval& part, double tolerance) const;
};

/// A sweep with more points than this is taken to need its whole range.
inline constexpr int kMostListedPoints = 4096;

/// One task for a worker: a disk, or a span of λ that the worker divides into windows on one pair of meshes.
struct Order {
  scattering::Validity coverage;
  /// For a disk: what to solve by windows instead, if it turns out to hold too many eigenvalues.
  std::optional<scattering::Validity> fallback;
  std::vector<double> points;  ///< As in Demand.
  /// The highest λ of the whole query. Each task checks the limits there first, so that a refusal comes before the
  /// work.
  double ceiling = 0;
  bool descending = false;

  bool operator==(const Order&) const = default;
};

/// A stored model, and the part of a demand that it is to answer.
struct Choice {
  int model;
  scattering::Interval part;
};

/// Which of the stored models to use, by rising λ: one that has it all, or else the fewest that have the most.
[[nodiscard]] std::vector<Choice> choose_models(const Demand& demand, const std::vector<scattering::Validity>& stored);

/// The parts of the demand that `have` leave out, by rising λ.
[[nodiscard]] std::vector<scattering::Interval> gaps_in(const Demand& demand, std::vector<scattering::Interval> have);

/// The one disk that answers the demand, unless windows would be much cheaper.
[[nodiscard]] std::optional<Order> disk_for(const Demand& demand, const WeylEstimate& weyl, const Tuning& tuning);

/// About how long an order takes, in units that serve only to compare orders.
[[nodiscard]] double work_of(const Order& order, const WeylEstimate& weyl);

/// The tasks that fill those gaps, in the order that they are needed. Up to `lanes` of them can run at once.
[[nodiscard]] std::vector<Order> orders_for(const Demand& demand, const std::vector<scattering::Interval>& gaps,
                                            const WeylEstimate& weyl, const Tuning& tuning, int lanes);

}  // namespace waveport::planning
