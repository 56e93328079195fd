#pragma once

#include <optional>
#include <vector>

#include "core/scattering/validity.h"

namespace waveport::planning {

/// What a query asks of its models, in the unit frame. What a model offers is its Validity.
struct Request {
  scattering::Window window;
  double band = 0;  ///< Of the least disk that would answer it.
  double tolerance = 0;
  int depth = 0;  ///< The highest threshold index that it names.
  scattering::Overrides overrides;
  bool searches = false;  ///< Whether it seeks zeros.
  int derivatives = 0;
  /// The values of Re λ that it needs, rising. With none, it needs the whole window.
  std::vector<double> points;
  bool fixed_band = false;  ///< Whether the user named the band, and so wants a disk of that band.
  bool descending = false;  ///< Whether the highest λ is needed first.
  int oldest_revision = 0;  ///< Of the solver, that it trusts.
  double memory = 0;        ///< The bytes that a worker would have now.
  /// Set where points that missed are solved again at a tighter tolerance. It is the error that is enough for them.
  /// Such points never get a disk, which would solve everything again.
  std::optional<double> accepted;
  /// Set where one wave's column of S is all that is needed, and a model of that column alone costs less.
  std::optional<scattering::Wave> incoming;
  scattering::Observed observed;

  /// The same over a part of the window, at another tolerance.
  [[nodiscard]] Request narrowed(const scattering::Interval& part, double new_tolerance) const;
};

/// A sweep with more points than this is taken to need its whole range.
inline constexpr int kMostListedPoints = 4096;

/// The part of the request's window in which a model answers it, which may be empty. This is the only place where a
/// request and a model are compared.
[[nodiscard]] scattering::Interval served(const scattering::Validity& model, const Request& request);

/// Whether the model alone answers the whole request, with a disk if the band was named.
[[nodiscard]] bool answers(const scattering::Validity& model, const Request& request);

/// Whether `a` should answer rather than `b`: the narrower band is faster, and then the tighter is better.
[[nodiscard]] bool is_preferred(const scattering::Validity& a, const scattering::Validity& b);

/// A stored model, and the part of a request that it is to answer.
struct Choice {
  int model;
  scattering::Interval part;
};

/// Which of the stored models to use, by rising λ: one that has it all, or else the fewest that have the most.
[[nodiscard]] std::vector<Choice> choose_models(const Request& request,
                                                const std::vector<scattering::Validity>& stored);

/// The parts of the request that `have` leave out, by rising λ.
[[nodiscard]] std::vector<scattering::Interval> gaps_in(const Request& request, std::vector<scattering::Interval> have);

/// Those of some rising points that lie in an interval.
[[nodiscard]] std::vector<double> points_in(const std::vector<double>& points, const scattering::Interval& part);

}  // namespace waveport::planning
