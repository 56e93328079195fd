#pragma once

#include <vector>

#include "core/common/formula/formula.h"
#include "core/document/domain.h"
#include "core/planning/planner.h"
#include "core/scattering/validity.h"

namespace waveport::solver {

/// Points of a lossy domain's window, in the unit frame. However many are taken, they are spread over all of it: along
/// the real axis, and if it has some height then also round its rim and inside. They crowd towards its ends, and
/// where the laws change fast. The first of them lie on the lines and kinks of the laws, however narrow those are.
class TrainingPoints {
 public:
  /// `laws` are functions of √λ in the unit frame. Points that are `staggered` lie between those that are not, so that
  /// two bases with few points each do not leave the same gaps.
  TrainingPoints(const scattering::Validity& validity, const planning::Planner& planner,
                 const std::vector<law::Formula>& laws, bool staggered = false);

  [[nodiscard]] bool is_single() const { return reach_.is_point(); }
  /// The window, with the room that contours and derivatives need.
  [[nodiscard]] const scattering::Window& reach() const { return reach_; }
  [[nodiscard]] Complex at(int index) const;
  /// How many of the first points must be taken, whatever they show.
  [[nodiscard]] int required() const { return count(features_); }

 private:
  void choose_features(const std::vector<law::Formula>& laws);
  /// Re λ at a share of the way across.
  [[nodiscard]] double across(double share) const;

  bool is_staggered_;
  scattering::Window reach_;
  /// Where laws use √λ, a window that starts at or above 0 stays clear of the negative axis by this.
  double clearance_ = -kInfinity;
  std::vector<double> features_;          ///< Values of λ.
  std::vector<double> places_, lengths_;  ///< A fine grid of Re λ, and how far the laws have moved up to each.
};

/// The domain with the wavenumbers that its laws are meshed for.
[[nodiscard]] domain::Domain with_wavenumbers(domain::Domain domain, const scattering::Validity& validity);

/// Values of √λ in the file's units at which laws that vary in space must hold.
[[nodiscard]] std::vector<Complex> roots_across(const domain::Domain& domain, const scattering::Validity& validity,
                                                const planning::Planner& planner);

}  // namespace waveport::solver
