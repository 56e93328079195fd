#pragma once

#include <limits>
#include <string>
#include <vector>

#include "client/plot/canvas.h"

namespace waveport::plot {

/// A value at which a curve is broken.
inline constexpr double kGap = std::numeric_limits<double>::quiet_NaN();
/// More curves in one panel could not be told apart.
inline constexpr int kMostCurves = 8;

/// Curves against one variable, in panels above each other.
struct Chart {
  struct Curve {
    std::string label;          ///< For the legend; empty for none.
    std::vector<Point> points;  ///< It is broken where one is not finite.
    int style = 0;
    bool is_dashed = false;
    bool is_measured = false;  ///< Its points are then marked, and not joined.
  };
  struct Panel {
    std::string label;
    std::vector<Curve> curves;
    std::vector<double> shown;  ///< Values that its scale must reach.
  };

  std::string variable;
  std::vector<Panel> panels;
  std::vector<double> thresholds;
  bool is_logarithmic = false;  ///< In the variable.
};

[[nodiscard]] std::string chart_picture(Chart chart, bool png);

}  // namespace waveport::plot
