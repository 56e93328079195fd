#include "client/plot/chart.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/plot/axes.h"

namespace waveport::plot {

std::string chart_picture(Chart chart, bool png) {
  const double height = chart.panels.size() == 1 ? 360 : 190;
  Canvas canvas(860, (height + 30) * static_cast<double>(chart.panels.size()) + 40, png);
  const auto placed = [&](double x) { return chart.is_logarithmic ? std::log10(x) : x; };
  for (double& threshold : chart.thresholds) threshold = placed(threshold);
  std::erase_if(chart.thresholds, [](double x) { return !std::isfinite(x); });
  double top = 20;
  for (Chart::Panel& panel : chart.panels) {
    Bounds bounds;
    for (Chart::Curve& curve : panel.curves) {
      for (Point& point : curve.points) {
        point.real(placed(point.real()));
        bounds.include(point);
        for (const double value : panel.shown) bounds.include({point.real(), value});
      }
    }
    Axes axes(canvas, {80, std::exchange(top, top + height + 30)}, {590, height}, bounds.padded({0, 0.05}));
    axes.mark_thresholds(chart.thresholds);
    for (const Chart::Curve& curve : panel.curves) {
      if (curve.is_measured) {
        for (const Point point : curve.points) axes.marker(point, kInk, curve.style, 2.2);
        axes.legend(curve.label, kInk, curve.style);
        continue;
      }
      axes.line(curve.points, {category(curve.style), 1.6, curve.is_dashed});
      if (!curve.label.empty()) axes.legend(curve.label, category(curve.style), curve.is_dashed ? -2 : -1);
    }
    if (&panel == &chart.panels.front() && !chart.thresholds.empty()) axes.legend("threshold", kGrey, -2);
    axes.frame(&panel == &chart.panels.back() ? chart.variable : "", panel.label, chart.is_logarithmic);
  }
  return canvas.finish();
}

}  // namespace waveport::plot
