#include "client/plot/comparison.h"

#include <fmt/format.h>

#include <algorithm>

#include "client/failure.h"
#include "client/plot/axes.h"
#include "core/common/text.h"
#include "core/document/text/csv_columns.h"

namespace waveport::plot {
namespace {

/// A part of a panel's label, and the words by which a heading asks for it. The first that fits is taken.
struct Topic {
  std::string_view panel;
  std::vector<std::string_view> words;
};

bool has_label(const Chart::Panel& panel, std::string_view part) { return panel.label.contains(part); }

Chart::Panel& panel_for(const client::Measurement& measured, Chart& chart) {
  const std::vector<Topic> topics{{"insertion loss", {"il", "insertion"}},
                                  {"transmission loss", {"tl", "transmission", "loss"}},
                                  {"absorbed", {"alpha", "α", "absorption", "absorbed"}},
                                  {"share of the power", {"alpha", "α", "absorption", "absorbed", "share", "power"}},
                                  {"phase", {"phase", "deg", "degrees"}},
                                  {"impedance", {"z", "zin", "impedance"}},
                                  {"|", {"s", "r", "t", "z", "y", "modulus", "magnitude", "abs", "reflection"}}};
  const auto find = [&](std::string_view part) {
    return std::ranges::find_if(chart.panels, [&](const Chart::Panel& panel) { return has_label(panel, part); });
  };
  for (const Topic& topic : topics) {
    if (!domain::last_word_among(measured.quantity, topic.words).empty() && find(topic.panel) != chart.panels.end())
      return *find(topic.panel);
  }
  // Without a heading, numbers that are no shares are taken for a loss.
  const bool is_share =
      std::ranges::all_of(measured.points, [](const auto& point) { return std::abs(point.second) < 1.5; });
  for (const std::string_view loss : {"insertion loss", "transmission loss"}) {
    if (!is_share && find(loss) != chart.panels.end()) return *find(loss);
  }
  return chart.panels.front();
}

}  // namespace

void lay_over(const client::Measurement& measured, Chart& chart) {
  Chart::Panel& panel = panel_for(measured, chart);
  Bounds range;
  for (const Chart::Curve& curve : panel.curves) {
    for (const Point point : curve.points) range.include({point.real(), 0});
  }
  // A modulus in decibels goes onto a panel that has it plain.
  const bool is_converted = panel.label.ends_with('|') && !domain::last_word_among(measured.quantity, {"db"}).empty();
  Chart::Curve curve{.style = static_cast<int>(std::ranges::count_if(panel.curves, &Chart::Curve::is_measured)),
                     .is_measured = true};
  for (const auto& [place, value] : measured.points) {
    if (place >= range.low.real() && place <= range.high.real())
      curve.points.emplace_back(place, is_converted ? std::pow(10, value / 20) : value);
  }
  if (curve.points.empty()) {
    client::refuse(fmt::format("--compare: no point of {} lies in the plot, whose {} runs from {:g} to {:g}",
                               in_quotes(measured.name), chart.variable, range.low.real(), range.high.real()));
  }
  curve.label = curve.points.size() == measured.points.size()
                    ? measured.name
                    : fmt::format("{} ({} of {})", measured.name, curve.points.size(), measured.points.size());
  panel.curves.push_back(std::move(curve));
}

}  // namespace waveport::plot
