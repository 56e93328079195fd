#pragma once

#include <functional>
#include <limits>

#include "client/plot/canvas.h"

namespace waveport::plot {

/// A range of data in each direction.
struct Bounds {
  Point low{std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()};
  Point high = -low;

  void include(Point point);
  /// With a margin of `share` on each side, and never flat or empty.
  [[nodiscard]] Bounds padded(Point share) const;
  /// Grown so that both directions have one scale in a panel of this size.
  [[nodiscard]] Bounds to_scale(Point size) const;
};

/// A framed panel with ticks and labels. Its methods take points of the data.
class Axes {
 public:
  Axes(Canvas& canvas, Point corner, Point size, const Bounds& bounds)
      : canvas_(canvas), corner_(corner), size_(size), bounds_(bounds) {}

  [[nodiscard]] Point on_page(Point data) const;

  /// With `is_logarithmic`, each x is the decimal logarithm of what it stands for.
  void frame(const std::string& x_label, const std::string& y_label, bool is_logarithmic = false);
  /// Broken wherever a point is not finite.
  void line(const std::vector<Point>& points, const Pen& pen);
  /// `shape` chooses among a disk, a square, a triangle and a diamond, so that colour is never the only cue.
  void marker(Point at, const Colour& colour, int shape, double radius = 4);
  void mark_thresholds(const std::vector<double>& values, const Colour& colour = kGrey);
  /// The next entry of the legend at the right. With a negative `shape` it shows a line.
  void legend(const std::string& label, const Colour& colour, int shape);
  void colour_bar(const std::function<Colour(double)>& colours, double low, double high, const std::string& label);

 private:
  void marker_on_page(Point at, const Colour& colour, int shape, double radius);

  Canvas& canvas_;
  Point corner_, size_;
  Bounds bounds_;
  int entries_ = 0;
};

}  // namespace waveport::plot
