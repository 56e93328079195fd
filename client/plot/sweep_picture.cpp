#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <utility>

#include "client/output/numbers.h"
#include "client/output/sweep_text.h"
#include "client/plot/pictures.h"

namespace waveport::plot {
namespace {

constexpr int kMostCurves = 8;
constexpr double kGap = std::numeric_limits<double>::quiet_NaN();

struct Curve {
  std::string label;
  bool transmits;
  std::vector<std::pair<double, std::complex<double>>> values;
};

/// S for the wave that comes in by the first channel; for a delay, the diagonal of T.
std::vector<Curve> curves_of(const v1::SweepPlan& plan, const std::vector<v1::Block>& blocks, bool along_imaginary) {
  std::vector<Curve> curves;
  for (int index = 0; index < std::min(plan.channels_size(), kMostCurves); ++index) {
    const v1::Channel& out = plan.channels(index);
    const v1::Channel& in = plan.delay() ? out : std::ranges::min(plan.channels(), {}, &v1::Channel::threshold);
    Curve curve{plan.delay() ? client::label(out) : client::label(in) + " → " + client::label(out),
                client::transmits(plan, out, in)};
    for (const v1::Block& block : blocks) {
      const auto place = [&](const v1::Channel& channel) {
        return static_cast<int>(std::ranges::find(block.channels(), client::label(channel), client::label) -
                                block.channels().begin());
      };
      const int size = block.channels_size();
      const bool present = place(out) < size && place(in) < size && !block.matrices().empty();
      for (int point = 0, entry = place(out) * size + place(in); point < block.lam_re_size();
           ++point, entry += size * size) {
        const double x = along_imaginary          ? block.lam_im(point)
                         : block.values().empty() ? block.lam_re(point)
                                                  : block.values(point);
        curve.values.emplace_back(
            x, present ? std::complex(block.matrices(0).re(entry), block.matrices(0).im(entry)) : kGap);
      }
    }
    std::ranges::stable_sort(curve.values, {}, [](const auto& value) { return value.first; });
    curves.push_back(std::move(curve));
  }
  return curves;
}

struct Panel {
  std::string label;
  double (*value)(std::complex<double>);
  bool wraps = false, transmissions_only = false;
};

std::vector<Panel> panels_of(const v1::SweepPlan& plan, const std::vector<Curve>& curves) {
  if (plan.delay()) return {{"time delay T (length)", [](std::complex<double> z) { return z.real(); }}};
  // Below this, S is zero by symmetry and the rest is noise.
  constexpr double kNoise = 1e-7;
  std::vector<Panel> panels{
      {"|S|", [](std::complex<double> z) { return std::abs(z); }},
      {"phase of S (degrees)",
       [](std::complex<double> z) { return std::abs(z) > kNoise ? std::arg(z) * 180 / std::numbers::pi : kGap; },
       true}};
  if (std::ranges::any_of(curves, &Curve::transmits)) {
    panels.push_back({"transmission loss (dB)",
                      [](std::complex<double> z) {
                        return std::abs(z) > kNoise ? client::loss_in_decibels(z.real(), z.imag()) : kGap;
                      },
                      false, true});
  }
  return panels;
}

}  // namespace

std::string sweep_picture(const v1::SweepPlan& plan, const std::vector<v1::Block>& blocks, bool png) {
  const bool complex = !blocks.front().lam_im().empty();
  const bool along_imaginary = complex && blocks.front().lam_re(0) == *blocks.back().lam_re().rbegin();
  const std::string variable = plan.variable() == v1::VARIABLE_K           ? "k"
                               : plan.variable() == v1::VARIABLE_FREQUENCY ? "frequency (Hz)"
                               : along_imaginary                           ? "Im λ"
                               : complex                                   ? "Re λ"
                                                                           : "λ";
  const std::vector<Curve> curves = curves_of(plan, blocks, along_imaginary);
  const std::vector<Panel> panels = panels_of(plan, curves);
  const double height = panels.size() == 1 ? 360 : 190;
  Canvas canvas(860, (height + 30) * static_cast<double>(panels.size()) + 40, png);
  double top = 20;
  for (const Panel& panel : panels) {
    std::vector<std::vector<Point>> lines;
    Bounds bounds;
    for (const Curve& curve : curves) {
      std::vector<Point>& line = lines.emplace_back();
      for (const auto& [x, value] : curve.values) {
        const double y = panel.transmissions_only && !curve.transmits ? kGap : panel.value(value);
        if (panel.wraps && !line.empty() && std::abs(y - line.back().imag()) > 180) line.emplace_back(x, kGap);
        bounds.include(line.emplace_back(x, y));
        bounds.include({x, 0});
      }
    }
    bounds.include({bounds.low.real(), plan.delay() ? 0.0 : 1.0});
    Axes axes(canvas, {80, std::exchange(top, top + height + 30)}, {590, height}, bounds.padded({0, 0.05}));
    if (!along_imaginary) axes.mark_thresholds({plan.thresholds().begin(), plan.thresholds().end()});
    for (int i = 0; i < std::ssize(curves); ++i) {
      axes.line(lines[i], {category(i), 1.6});
      if (&panel == &panels.front()) axes.legend(curves[i].label, category(i), -1);
    }
    if (&panel == &panels.front() && !plan.thresholds().empty()) axes.legend("threshold", kGrey, -2);
    axes.frame(&panel == &panels.back() ? variable : "", panel.label);
  }
  return canvas.finish();
}

}  // namespace waveport::plot
