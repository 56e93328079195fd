#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <utility>

#include "client/output/numbers.h"
#include "client/output/sweep_text.h"
#include "client/plot/chart.h"
#include "client/plot/pictures.h"

namespace waveport::plot {
namespace {

struct Curve {
  std::string label;
  bool transmits;
  std::vector<std::pair<double, std::complex<double>>> values;
};

double place_of(const v1::Block& block, int point) {
  return block.values().empty() ? block.lam_re(point) : block.values(point);
}

/// S, or the matrix beside it, for the wave that comes in by the first channel; for a delay, the diagonal of T.
std::vector<Curve> curves_of(const v1::SweepPlan& plan, const std::vector<v1::Block>& blocks, bool along_imaginary) {
  const int which = plan.form() == v1::FORM_S ? 0 : 1;
  std::vector<Curve> curves;
  for (int index = 0; index < std::min(plan.channels_size(), kMostCurves); ++index) {
    const v1::Channel& out = plan.channels(index);
    const v1::Channel& in = plan.delay() ? out : std::ranges::min(plan.channels(), {}, &v1::Channel::threshold);
    Curve curve{plan.delay() ? client::label(out) : client::label(in) + " → " + client::label(out),
                which == 0 && client::transmits(plan, out, in)};
    if (plan.form() == v1::FORM_ABCD) curve.label = index == 0 ? "A" : "C";
    for (const v1::Block& block : blocks) {
      const auto place = [&](const v1::Channel& channel) {
        return static_cast<int>(std::ranges::find(block.channels(), client::label(channel), client::label) -
                                block.channels().begin());
      };
      const int size = block.channels_size();
      const bool present = place(out) < size && place(in) < size && block.matrices_size() > which;
      for (int point = 0, entry = place(out) * size + place(in); point < block.lam_re_size();
           ++point, entry += size * size) {
        curve.values.emplace_back(
            along_imaginary ? block.lam_im(point) : place_of(block, point),
            present ? std::complex(block.matrices(which).re(entry), block.matrices(which).im(entry)) : kGap);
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
  const std::string name = client::matrix_title(plan, plan.form() == v1::FORM_S ? 0 : 1);
  std::vector<Panel> panels{
      {fmt::format("|{}|", name), [](std::complex<double> z) { return std::abs(z); }},
      {fmt::format("phase of {} (degrees)", name),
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

/// Of the same wave: all that is absorbed, and what each part takes if there are several.
Chart::Panel absorption_of(const v1::SweepPlan& plan, const std::vector<v1::Block>& blocks) {
  const std::string in = client::label(std::ranges::min(plan.channels(), {}, &v1::Channel::threshold));
  const int parts = plan.parts_size();
  Chart::Panel panel{"absorbed", {{parts > 1 ? "all parts" : ""}}, {0}};
  for (int part = 0; part < std::min(parts, kMostCurves) && parts > 1; ++part)
    panel.curves.push_back({plan.parts(part), {}, part + 1, true});
  for (const v1::Block& block : blocks) {
    const int place =
        static_cast<int>(std::ranges::find(block.channels(), in, client::label) - block.channels().begin());
    for (int point = 0; block.has_losses() && point < block.lam_re_size(); ++point) {
      const int index = point * block.channels_size() + place;
      for (int i = 0; i < std::ssize(panel.curves); ++i)
        panel.curves[i].points.emplace_back(
            place_of(block, point),
            i == 0 ? block.losses().values(index) : block.losses().by_part(index * parts + i - 1));
    }
  }
  for (Chart::Curve& curve : panel.curves)
    std::ranges::stable_sort(curve.points, {}, [](Point point) { return point.real(); });
  return panel;
}

}  // namespace

Chart sweep_chart(const v1::SweepPlan& plan, const std::vector<v1::Block>& blocks) {
  const bool complex = !blocks.front().lam_im().empty();
  const bool along_imaginary = complex && blocks.front().lam_re(0) == *blocks.back().lam_re().rbegin();
  const std::string variable = along_imaginary ? "Im λ" : complex ? "Re λ" : variable_name(plan.variable());
  const std::vector<Curve> curves = curves_of(plan, blocks, along_imaginary);
  Chart chart{.variable = variable, .is_logarithmic = plan.logarithmic()};
  if (!along_imaginary) chart.thresholds.assign(plan.thresholds().begin(), plan.thresholds().end());
  for (const Panel& panel : panels_of(plan, curves)) {
    Chart::Panel& drawn = chart.panels.emplace_back(Chart::Panel{panel.label, {}, {0, plan.delay() ? 0.0 : 1.0}});
    for (const Curve& curve : curves) {
      drawn.curves.push_back({chart.panels.size() == 1 ? curve.label : "", {}, static_cast<int>(drawn.curves.size())});
      std::vector<Point>& line = drawn.curves.back().points;
      for (const auto& [x, value] : curve.values) {
        const double y = panel.transmissions_only && !curve.transmits ? kGap : panel.value(value);
        if (panel.wraps && !line.empty() && std::abs(y - line.back().imag()) > 180) line.emplace_back(x, kGap);
        line.emplace_back(x, y);
      }
    }
  }
  if (!plan.parts().empty() && !plan.channels().empty()) chart.panels.push_back(absorption_of(plan, blocks));
  return chart;
}

}  // namespace waveport::plot
