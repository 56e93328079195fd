#include "core/geometry/curves/exposure.h"

#include <algorithm>

#include "core/common/numbers.h"

namespace waveport::geometry {
namespace {

/// A side of the polyline is halved up to so many times where it enters a shape. More halvings leave fewer crossings to
/// be found, and take longer.
constexpr int kMostBurialHalvings = 8;
/// A buried point is this deep, so that it is clear of every vertex on the shape's boundary.
constexpr double kLeastBurial = 100 * kCoincident;

}  // namespace

Exposure::Exposure(const Arc& arc, const std::vector<const Outline*>& covers) : arc_(&arc) {
  for (int i = 1; i < count(arc.knots()); ++i)
    search(arc.knots()[i - 1], arc.knots()[i], arc.bulge(i - 1), covers, kMostBurialHalvings);
  if (!arc.is_periodic() || count(stretches_) < 2) return;
  if (stretches_.front().from != arc.from() || stretches_.back().to != arc.to()) return;
  stretches_.back().to += stretches_.front().to - arc.from();
  stretches_.back().box.extend(stretches_.front().box);
  stretches_.erase(stretches_.begin());
}

/// The arc lies within `bulge` of its chord. A convex shape holds the chord as deep as the shallower of its ends. In
/// any other shape the depth may fall as fast as one moves along the chord.
void Exposure::search(double from, double to, double bulge, const std::vector<const Outline*>& covers, int halvings) {
  const Vector2 start = arc_->at(from);
  const Vector2 end = arc_->at(to);
  std::vector<const Outline*> entered;
  for (const Outline* cover : covers) {
    const double first = cover->depth(start);
    const double last = cover->depth(end);
    const double least = cover->is_convex ? std::min(first, last) : (first + last - (end - start).norm()) / 2;
    if (least > bulge + kLeastBurial) {
      is_whole_ = false;
      return;
    }
    if (std::max(first, last) > kLeastBurial) entered.push_back(cover);
  }
  if (halvings > 0 && !entered.empty()) {
    search(from, (from + to) / 2, bulge / 4, entered, halvings - 1);
    search((from + to) / 2, to, bulge / 4, entered, halvings - 1);
    return;
  }
  if (stretches_.empty() || stretches_.back().to != from) stretches_.push_back({from, to, {}});
  stretches_.back().to = to;
  stretches_.back().box.extend(box_around(start, end, bulge + 4 * kCoincident));
  box_.extend(stretches_.back().box);
}

bool Exposure::holds(double from, double to) const {
  const double period = arc_->to() - arc_->from();
  return is_whole_ || std::ranges::any_of(stretches_, [&](const Stretch& stretch) {
           const double shift = arc_->is_periodic() ? period * std::floor((from - stretch.from) / period) : 0;
           return stretch.from <= from - shift && to - shift <= stretch.to;
         });
}

bool Exposure::holds(const Vector2& point) const {
  if (is_whole_) return true;
  const double t = arc_->nearest(point).t;
  return holds(t, t);
}

bool Exposure::may_meet(const Exposure& other) const {
  return box_.intersects(other.box_) && std::ranges::any_of(stretches_, [&](const Stretch& ours) {
           return std::ranges::any_of(other.stretches_,
                                      [&](const Stretch& theirs) { return ours.box.intersects(theirs.box); });
         });
}

}  // namespace waveport::geometry
