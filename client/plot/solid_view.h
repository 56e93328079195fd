#pragma once

#include "client/plot/axes.h"
#include "waveport/v1/models.pb.h"

namespace waveport::plot {

/// A solid domain, seen obliquely and through its near wall.
class SolidView {
 public:
  /// The reply must outlive it. `colours` has one for each of its parts.
  SolidView(const v1::ShowReply& reply, std::vector<Colour> colours);

  [[nodiscard]] Bounds bounds() const;
  /// Of a point of space.
  [[nodiscard]] static Point place_of(const std::array<double, 3>& point);
  /// Fills a panel that shows `shown`.
  void draw(Canvas& canvas, Axes& axes, const Bounds& shown, Point size) const;

 private:
  const v1::ShowReply& reply_;
  std::vector<Colour> colours_;
};

}  // namespace waveport::plot
