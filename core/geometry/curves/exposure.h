#pragma once

#include <vector>

#include "core/geometry/curves/outline.h"

namespace waveport::geometry {

/// The stretches of an arc that may lie outside all of some shapes. The rest is sure to lie strictly inside one of
/// them.
///
/// n shapes that overlap cross each other about n² times, but their union has about n corners. Leaving out what is
/// buried lets an arrangement cost what the union does.
class Exposure {
 public:
  /// The arc must outlive it. `covers` are closed.
  Exposure(const Arc& arc, const std::vector<const Outline*>& covers);

  [[nodiscard]] bool is_whole() const { return is_whole_; }
  /// It holds every point that coincides with one of the stretches.
  [[nodiscard]] const Box& box() const { return box_; }
  /// Whether all of the arc between two parameters is exposed. On a periodic arc they may lie beyond its range.
  [[nodiscard]] bool holds(double from, double to) const;
  /// For a point of the arc.
  [[nodiscard]] bool holds(const Vector2& point) const;
  [[nodiscard]] bool may_meet(const Exposure& other) const;

 private:
  struct Stretch {
    double from, to;
    Box box;
  };

  void search(double from, double to, double bulge, const std::vector<const Outline*>& covers, int halvings);

  const Arc* arc_;
  std::vector<Stretch> stretches_;
  Box box_;
  bool is_whole_ = true;
};

}  // namespace waveport::geometry
