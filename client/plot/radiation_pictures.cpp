#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numbers>

#include "client/plot/chart.h"
#include "client/plot/pictures.h"

namespace waveport::plot {
namespace {

/// A pattern is shown down to this many decibels below its peak, with a ring at each step.
constexpr int kDynamicRange = 40, kRingStep = 10;
constexpr double kRadian = std::numbers::pi / 180;
constexpr Point kMapCorner{80, 20}, kMapSize{590, 400};

/// Of one entry; a gap if the point has none.
double decibels_of(const v1::Values& values, int index) {
  return index < values.re_size() ? 20 * std::log10(std::hypot(values.re(index), values.im(index))) : kGap;
}

/// Each pixel has the entry whose place is nearest, so that uneven points keep their places.
std::vector<int> nearest_entries(const std::vector<double>& places, int pixels) {
  std::map<double, int> sorted;
  for (int i = 0; i < std::ssize(places); ++i) sorted.emplace(places[i], i);
  std::vector<int> entries(pixels);
  for (int pixel = 0; pixel < pixels; ++pixel) {
    const double place = std::lerp(sorted.begin()->first, sorted.rbegin()->first, (pixel + 0.5) / pixels);
    auto above = sorted.lower_bound(std::min(place, sorted.rbegin()->first));
    if (above != sorted.begin() && place - std::prev(above)->first < above->first - place) --above;
    entries[pixel] = above->second;
  }
  return entries;
}

/// One variable of a map.
struct Side {
  std::string label;
  std::vector<double> places;
  bool is_logarithmic = false;
};

Side side_of(const v1::Points& asked, const auto& points) {
  Side side{variable_name(asked.variable()), {}, asked.range().logarithmic()};
  for (const auto& point : points)
    side.places.push_back(side.is_logarithmic ? std::log10(place_of(point)) : place_of(point));
  return side;
}

/// `level` takes an index along each side, and gives decibels.
std::string level_map(const Side& across, const Side& up, const std::function<double(int, int)>& level,
                      const std::string& label, bool png) {
  const std::vector<int> columns = nearest_entries(across.places, static_cast<int>(kMapSize.real()));
  const std::vector<int> rows = nearest_entries(up.places, static_cast<int>(kMapSize.imag()));
  std::vector<double> levels;
  double peak = -std::numeric_limits<double>::max();
  for (auto row = rows.rbegin(); row != rows.rend(); ++row) {
    for (const int column : columns) peak = std::max(peak, levels.emplace_back(level(column, *row)));
  }
  std::vector<Colour> pixels;
  pixels.reserve(levels.size());
  for (const double value : levels)
    pixels.push_back(std::isnan(value) ? kWhite : sequential(std::max(1 + (value - peak) / kDynamicRange, 0.0)));
  Bounds bounds;
  bounds.include({std::ranges::min(across.places), std::ranges::min(up.places)});
  bounds.include({std::ranges::max(across.places), std::ranges::max(up.places)});
  Canvas canvas(790, 470, png);
  Axes axes(canvas, kMapCorner, kMapSize, bounds.padded(0));
  canvas.image(pixels, static_cast<int>(columns.size()), kMapCorner, kMapSize);
  axes.colour_bar(sequential, peak - kDynamicRange, peak, label);
  axes.frame(across.label, up.label, across.is_logarithmic);
  return canvas.finish();
}

/// A curve for each point, with its own peak on the outer ring.
std::string polar_picture(const v1::PatternRequest& request, const v1::PatternReply& reply, const Side& directions,
                          bool png) {
  constexpr int kSpokeStep = 30;
  constexpr double kRadius = 190;
  constexpr Point kCenter{260, 235};
  Canvas canvas(720, 470, png);
  const auto on_page = [&](double level, double degrees) {
    return kCenter + std::polar(kRadius * std::max(1 + level / kDynamicRange, 0.0), -kRadian * degrees);
  };
  for (int level = 0; level > -kDynamicRange; level -= kRingStep) {
    std::vector<Point> ring;
    for (int degrees = 0; degrees <= 360; ++degrees) ring.push_back(on_page(level, degrees));
    canvas.line(ring, {level == 0 ? kGrey : kFaint});
    canvas.text(fmt::format("{} dB", level), on_page(level, 255), 0.5, kGrey);
  }
  for (int degrees = 0; degrees < 360; degrees += kSpokeStep) {
    canvas.line({kCenter, on_page(0, degrees)}, {kFaint});
    canvas.text(fmt::format("{}°", degrees), on_page(kRingStep / 2.0, degrees), 0.5);
  }
  Axes legend(canvas, {0, 20}, {520, 400}, {0, {1, 1}});
  for (int style = 0; const v1::PatternPoint& point : reply.points()) {
    if (!point.has_pattern()) continue;
    double peak = -std::numeric_limits<double>::max();
    for (int i = 0; i < reply.angles_size(); ++i) peak = std::max(peak, decibels_of(point.pattern(), i));
    std::vector<Point> curve(reply.angles_size());
    for (int i = 0; i < reply.angles_size(); ++i)
      curve[i] = on_page(decibels_of(point.pattern(), i) - peak, directions.places[i]);
    canvas.line(curve, {category(style), 1.6});
    legend.legend(fmt::format("{} = {:.5g}", variable_name(request.points().variable()), place_of(point)),
                  category(style), -1);
    ++style;
  }
  return canvas.finish();
}

std::string level_label(const v1::ProbeReply& reply) {
  return reply.in_pascals() ? "sound pressure level (dB)" : "|u| (dB)";
}

double level_at(const v1::ProbeReply& reply, int point, int probe) {
  const v1::ProbePoint& own = reply.points(point);
  return own.levels().empty() ? decibels_of(own.u(), probe) : own.levels(probe).value();
}

}  // namespace

std::string probe_map(const v1::ProbeRequest& request, const v1::ProbeReply& reply, bool png) {
  Side probes{"probe number"};
  for (int probe = 1; probe <= reply.probes_size(); ++probe) probes.places.push_back(probe);
  return level_map(side_of(request.points(), reply.points()), probes, std::bind_front(level_at, std::cref(reply)),
                   level_label(reply), png);
}

std::optional<Chart> probe_chart(const v1::ProbeRequest& request, const v1::ProbeReply& reply) {
  if (reply.probes_size() > kMostCurves || reply.points_size() == 1) return std::nullopt;
  Chart chart{
      variable_name(request.points().variable()), {{level_label(reply)}}, {}, request.points().range().logarithmic()};
  for (int probe = 0; probe < reply.probes_size(); ++probe) {
    std::vector<Point> curve(reply.points_size());
    for (int point = 0; point < reply.points_size(); ++point)
      curve[point] = {place_of(reply.points(point)), level_at(reply, point, probe)};
    std::ranges::stable_sort(curve, {}, [](Point point) { return point.real(); });
    chart.panels[0].curves.push_back({reply.probes(probe), std::move(curve), probe});
  }
  return chart;
}

std::string pattern_picture(const v1::PatternRequest& request, const v1::PatternReply& reply, bool png) {
  const int elevations = std::max(request.elevations_size(), 1);
  const int angles = reply.angles_size() / elevations;
  const Side around{"angle (degrees)", {reply.angles().begin(), reply.angles().begin() + angles}};
  const Side upward{"elevation (degrees)", {request.elevations().begin(), request.elevations().end()}};
  if (angles > 1 && elevations > 1) {
    const v1::PatternPoint& last = *reply.points().rbegin();
    return level_map(
        around, upward, [&](int column, int row) { return decibels_of(last.pattern(), row * angles + column); },
        fmt::format("|F| (dB) at {:.5g}", place_of(last)), png);
  }
  const Side& directions = elevations > 1 ? upward : around;
  if (reply.points_size() <= kMostCurves) return polar_picture(request, reply, directions, png);
  return level_map(
      side_of(request.points(), reply.points()), directions,
      [&](int point, int direction) { return decibels_of(reply.points(point).pattern(), direction); }, "|F| (dB)", png);
}

}  // namespace waveport::plot
