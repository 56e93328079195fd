#pragma once

#include "core/common/formula/interval.h"
#include "core/common/formula/profile.h"

namespace waveport::law {

/// What is certain of a real function on a simplex, whatever samples of it may show.
///
/// The function is taken as a smooth one, which has no feature much narrower than the simplex, and a rough remainder.
/// For instance, `x + exp(-(x/0.001)^2)` from 0 to 1 is x + ½ and a remainder of at most ½. And `sign(x - 0.01)` is 1,
/// but for a remainder of 2 on a hundredth of the simplex. A quadrature can miss only the remainder.
struct Enclosure {
  /// Off the rough share, the function is within `slack` of the linear one that has these values at the vertices.
  std::array<double, 4> linear{};
  double slack = 0;
  Interval range;        ///< Holds every value.
  double share = 0;      ///< The remainder is 0 on all but this share of the simplex.
  double roughness = 0;  ///< Bounds the mean modulus of the remainder.
  bool breaks = false;   ///< Whether the function's own last step may have a jump or a kink here.

  /// Of a function that is within `slack` of a linear one. A simplex of fewer than four vertices repeats one.
  [[nodiscard]] static Enclosure of(const std::array<double, 4>& linear, double slack = 0);
  /// Holds the values off the rough share.
  [[nodiscard]] Interval smooth_range() const;
};

/// The enclosure of what is 0 at the break of a step, from those of all steps. For a `floor` it is the nearest break.
[[nodiscard]] Enclosure offset_from_break(const Profile::Step& step, const std::vector<Enclosure>& enclosures);

/// The enclosures of x, y and z on a simplex.
using Coordinates = std::array<Enclosure, 3>;

/// Bounds the steps of a profile on simplices, by interval arithmetic with a linear term.
///
/// A power, a logarithm or an angle whose operand may reach 0 somewhere, as in `sin(x)/x` or `sqrt(1 - x^2)`, is not
/// rough for that alone. Such a singularity looks alike at every scale, so two quadratures show it by their difference.
/// The range of a pole leaves out the values nearest to it.
class Bounds {
 public:
  Bounds(Profile given, const std::array<Interval, 3>& places);

  const Profile profile;
  const std::array<Interval, 3> box;  ///< Holds every place that will be asked about.

  /// The enclosure of every step. It is valid until this thread's next call. A caller who has seen the break of one
  /// step by sampling names it as `seen`, and that break then adds no roughness.
  [[nodiscard]] const std::vector<Enclosure>& on(const Coordinates& coordinates, int seen = -1) const;
  /// That of a step in the whole box.
  [[nodiscard]] Interval range(int step) const { return ranges_[step]; }

 private:
  std::vector<Interval> ranges_;
};

}  // namespace waveport::law
