#include <fmt/format.h>
#include <algorithm>
#include <functional>
#include <map>

#include "client/output/power_text.h"
#include "client/plot/chart.h"
#include "client/plot/pictures.h"

namespace waveport::plot {
namespace {

using Quantity = std::function<double(const v1::PowerPoint&)>;

/// Draws against the parameter if it has more values than there are points, and otherwise against the points. Each
/// value of the other has its own curve.
class PowerChart {
 public:
  PowerChart(const v1::PowerRequest& request, const v1::PowerReply& reply)
      : request_(request),
        reply_(reply),
        by_parameter_(request.values().count() * request.values().count() > reply.points_size()) {
    chart.variable = by_parameter_ ? request.parameter() : variable_name(request.points().variable());
    chart.is_logarithmic = by_parameter_ ? request.values().logarithmic()
                                         : request.points().range().logarithmic() || request.bands() != v1::BANDS_NONE;
  }

  Chart chart;

  void add(const std::string& label, const Quantity& quantity, bool is_dashed = false) {
    std::map<double, std::vector<Point>> families;
    for (const v1::PowerPoint& point : reply_.points()) {
      std::vector<Point>& line = families[by_parameter_ ? place_of(point) : point.parameter()];
      const double value = point.has_power() ? quantity(point) : kGap;
      if (point.has_band() && !by_parameter_) {
        line.insert(line.end(), {{point.band().min(), value}, {point.band().max(), value}});
      } else {
        line.emplace_back(by_parameter_ ? point.parameter() : place_of(point), value);
      }
    }
    std::vector<Chart::Curve>& curves = chart.panels.back().curves;
    for (auto& [other, line] : families) {
      std::ranges::stable_sort(line, {}, [](Point point) { return point.real(); });
      const std::string which = families.size() == 1
                                    ? ""
                                    : fmt::format("{}{}{:.4g}", label.empty() ? "" : ", ",
                                                  by_parameter_ ? "at " : request_.parameter() + " = ", other);
      if (std::ssize(curves) < kMostCurves)
        curves.push_back({label + which, std::move(line), static_cast<int>(curves.size()), is_dashed});
    }
  }

 private:
  const v1::PowerRequest& request_;
  const v1::PowerReply& reply_;
  bool by_parameter_;
};

}  // namespace

Chart power_chart(const v1::PowerRequest& request, const v1::PowerReply& reply) {
  PowerChart drawn(request, reply);
  const auto is_anywhere = [&](const auto& has) { return std::ranges::any_of(reply.points(), has); };
  const auto& ends = reply.points(0).ends();
  const int columns = static_cast<int>(client::sources_of(reply).size());
  const std::string& named = reply.has_incoming() ? reply.incoming().end() : ends[0];
  const std::string source = named.empty() ? "sources" : named;
  const bool is_lossy = is_anywhere([](const v1::PowerPoint& point) { return point.absorbed_error() > 0; });
  drawn.chart.panels.push_back(
      {reply.has_incoming() ? "share of the power" : "Σ |S|² (conductance in 2e²/h)", {}, {0, 1}});
  if (reply.unit() != v1::POWER_UNIT_SHARE)
    drawn.chart.panels.back() = {"power" + client::unit_label(reply.unit(), reply.model().dimension()), {}, {0}};
  for (int out = ends.size() - 1; out >= 0; --out) {
    // Among many channels, the reflection only fills up the count.
    if (ends[out] == source && !reply.has_incoming() && ends.size() > 1) continue;
    drawn.add(source + " → " + ends[out],
              [&](const v1::PowerPoint& point) { return point.power().values(out * columns); });
  }
  if (is_lossy) drawn.add("absorbed", [](const v1::PowerPoint& point) { return point.absorbed(0); }, true);
  const bool has_bounds = is_anywhere(&v1::PowerPoint::has_transmission_loss_bound);
  if (has_bounds || is_anywhere(&v1::PowerPoint::has_transmission_loss)) {
    drawn.chart.panels.push_back({"transmission loss (dB)", {}, {0}});
    drawn.add("", [](const v1::PowerPoint& point) {
      return point.has_transmission_loss() ? point.transmission_loss().value() : kGap;
    });
  }
  if (has_bounds) {
    drawn.add(
        "at least",
        [](const v1::PowerPoint& point) {
          return point.has_transmission_loss_bound() ? point.transmission_loss_bound() : kGap;
        },
        true);
  }
  if (is_anywhere(&v1::PowerPoint::has_insertion_loss)) {
    drawn.chart.panels.push_back({"insertion loss (dB)", {}, {0}});
    drawn.add("", [](const v1::PowerPoint& point) {
      return point.has_insertion_loss() ? point.insertion_loss().value() : kGap;
    });
  }
  if (is_anywhere(&v1::PowerPoint::has_impedance)) {
    drawn.chart.panels.push_back({"|input impedance| (dB)", {}, {0}});
    drawn.add("", [](const v1::PowerPoint& point) {
      return point.has_impedance()
                 ? 20 * std::log10(std::hypot(point.impedance().resistance(), point.impedance().reactance()))
                 : kGap;
    });
  }
  if (is_anywhere(
          [](const v1::PowerPoint& point) { return !point.sources().empty() && point.sources(0).has_impedance(); })) {
    drawn.chart.panels.push_back({"radiation impedance over ρc", {}, {0}});
    const auto of_first = [](const v1::PowerPoint& point) {
      return point.sources().empty() ? v1::Impedance() : point.sources(0).impedance();
    };
    drawn.add("resistance", [&](const v1::PowerPoint& point) { return of_first(point).resistance(); });
    drawn.add("reactance", [&](const v1::PowerPoint& point) { return of_first(point).reactance(); }, true);
  }
  return std::move(drawn.chart);
}

Chart objectives_chart(const v1::DesignRequest& request, const v1::DesignReply& reply) {
  Chart chart{
      variable_name(request.points().variable()), {{"|S|² (dB)", {}, {0}}}, {}, request.points().range().logarithmic()};
  std::vector<Chart::Curve>& curves = chart.panels[0].curves;
  for (const v1::Reached& reached : reply.reached()) {
    const v1::Port& in = reached.objective().incoming();
    const v1::Port& out = reached.objective().outgoing();
    curves.push_back({fmt::format("{}:{} → {}:{}", in.end(), in.mode(), out.end(), out.mode()),
                      {},
                      static_cast<int>(curves.size())});
    for (int i = 0; i < reply.points_size(); ++i)
      curves.back().points.emplace_back(reply.points(i), 10 * std::log10(reached.powers().values(i)));
    std::ranges::stable_sort(curves.back().points, {}, [](Point point) { return point.real(); });
  }
  return chart;
}

}  // namespace waveport::plot
