#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>

#include "client/output/answer_text.h"
#include "client/plot/pictures.h"

namespace waveport::plot {
namespace {

using client::value_of;

constexpr Point kCorner{80, 20}, kSize{590, 400};

Bounds bounds_of(const v1::Region& region) {
  return {{region.re_min(), region.im_min()}, {region.re_max(), region.im_max()}};
}

/// The plane that zeros are drawn in: that of λ, or that of the complex k or frequency if they were asked for so.
struct Plane {
  v1::Variable variable;

  [[nodiscard]] Point of(const auto& zero) const {
    return variable == v1::VARIABLE_FREQUENCY ? value_of(zero.frequency())
           : variable == v1::VARIABLE_K       ? std::sqrt(value_of(zero.lam()))
                                              : value_of(zero.lam());
  }
  void frame(Axes& axes) const { axes.frame("Re " + variable_name(variable), "Im " + variable_name(variable)); }
};

/// Gives each sheet a colour and a shape when it first appears.
class SheetStyles {
 public:
  explicit SheetStyles(Axes& axes) : axes_(axes) {}

  /// The zeros of det S have a style of their own, since they change sheets where they cross the axis.
  template <typename Zero>
  int of(const Zero& zero) {
    return of_name(zero.kind() == v1::KIND_ABSORBED ? "absorbed" : "sheet " + client::sheet_name(zero.sheet()));
  }

  int of_name(const std::string& name) {
    const auto [entry, fresh] = styles_.try_emplace(name, static_cast<int>(styles_.size()));
    if (fresh) axes_.legend(name, category(entry->second), entry->second);
    return entry->second;
  }

 private:
  Axes& axes_;
  std::map<std::string, int> styles_;
};

Plane plane_of(const auto& request) { return {request.passband().interval().variable()}; }

Bounds track_bounds(const v1::TrackRequest& request, const v1::TrackReply& reply) {
  Bounds bounds;
  for (const v1::Track& track : reply.tracks()) {
    for (const v1::TrackPoint& point : track.points()) bounds.include(plane_of(request).of(point));
  }
  if (reply.tracks().empty()) bounds = bounds_of(request.region());
  bounds.include(bounds.low.real());
  return bounds.padded({0.04, 0.04});
}

/// Marks each path's first point, or its point at `moment`.
void draw_tracks(Axes& axes, const Plane& plane, const v1::TrackReply& reply, std::optional<double> moment) {
  SheetStyles styles(axes);
  for (const v1::Track& track : reply.tracks()) {
    for (int i = 0; i < track.points_size(); ++i) {
      const v1::TrackPoint& point = track.points(i);
      const int style = styles.of(point);
      if (i > 0) axes.line({plane.of(track.points(i - 1)), plane.of(point)}, {category(style), moment ? 0.7 : 1.4});
      const bool marked = moment ? point.parameter() == *moment : i == 0;
      if (marked || !moment) axes.marker(plane.of(point), category(style), style, marked ? 4.5 : 1.5);
    }
  }
  plane.frame(axes);
}

}  // namespace

std::string zeros_picture(const v1::Query& query, const v1::Answer& answer, bool png) {
  const auto& zeros = answer.has_design() ? answer.design().resonances() : answer.resonances().resonances();
  Bounds bounds;
  const Plane plane =
      query.design().tones().empty() ? plane_of(query.resonances()) : Plane{query.design().tones(0).variable()};
  if (query.resonances().has_region()) bounds = bounds_of(query.resonances().region());
  if (const v1::Interval& band = query.resonances().passband().interval(); query.resonances().has_passband())
    bounds = {band.min(), band.max()};
  std::vector<Point> targets;
  for (const v1::Tone& tone : query.design().tones())
    targets.emplace_back(tone.value(), tone.q() > 0 ? -tone.value() / (2 * tone.q()) : 0);
  for (const v1::Complex& target : query.design().targets()) {
    if (plane.variable == v1::VARIABLE_LAMBDA) targets.push_back(value_of(target));
  }
  if (query.has_eigenvalues()) bounds = {{query.eigenvalues().re_min(), -1}, {query.eigenvalues().re_max(), 1}};
  if (const v1::Region& searched = answer.eigenvalues().region(); answer.eigenvalues().has_region()) {
    bounds = searched.im_max() > 0 ? bounds_of(searched) : Bounds{{searched.re_min(), -1}, {searched.re_max(), 1}};
  }
  for (const Point target : targets) {
    for (const double share : {0.9, 1.1}) bounds.include(share * target);
  }
  for (const v1::Resonance& zero : zeros) bounds.include(plane.of(zero));
  Canvas canvas(860, 470, png);
  Axes axes(canvas, kCorner, kSize, bounds.padded({0.03, 0.04}));
  std::vector<double> thresholds;
  if (plane.variable == v1::VARIABLE_LAMBDA)
    thresholds.assign(answer.resonances().thresholds().begin(), answer.resonances().thresholds().end());
  axes.mark_thresholds(thresholds);
  for (const Point target : targets) axes.marker(target, kFaint, 3, 9);
  SheetStyles styles(axes);
  // In rising order, so that sheet 1 has the same colour in every picture.
  std::vector<const v1::Resonance*> by_sheet(zeros.data(), zeros.data() + zeros.size());
  std::ranges::sort(by_sheet, {}, [](const v1::Resonance* zero) {
    return std::vector<int>(zero->sheet().begin(), zero->sheet().end());
  });
  for (const v1::Resonance* zero : by_sheet) styles.of(*zero);
  const auto mark = [&](Point at, int style, int multiplicity) {
    axes.marker(at, category(style), style);
    if (multiplicity > 1) canvas.text(fmt::format("×{}", multiplicity), axes.on_page(at) + Point(6, -8), 0);
  };
  for (const v1::Resonance& zero : zeros) mark(plane.of(zero), styles.of(zero), zero.multiplicity());
  for (const v1::Eigenvalue& eigenvalue : answer.eigenvalues().eigenvalues())
    mark(value_of(eigenvalue.lam()), styles.of_name("sheet physical"), eigenvalue.multiplicity());
  if (!thresholds.empty()) axes.legend("threshold", kGrey, -2);
  if (query.has_design()) axes.legend("target", kFaint, 3);
  plane.frame(axes);
  return canvas.finish();
}

std::string map_picture(const v1::MapReply& map, bool png) {
  std::vector<double> levels;
  for (const double magnitude : map.magnitudes())
    levels.push_back(magnitude < 0 ? 300 : std::log10(std::max(magnitude, 1e-300)));
  // The scale leaves out the few points that fall on a zero or a pole.
  std::vector<double> sorted = levels;
  std::ranges::sort(sorted);
  const double low = sorted[sorted.size() / 500] - 1e-3;
  const double high = sorted[sorted.size() - 1 - sorted.size() / 500] + 1e-3;
  std::vector<Colour> pixels;
  for (int row = map.rows() - 1; row >= 0; --row) {
    for (int column = 0; column < map.columns(); ++column)
      pixels.push_back(sequential((levels[row * map.columns() + column] - low) / (high - low)));
  }
  Canvas canvas(790, 470, png);
  Axes axes(canvas, kCorner, kSize, bounds_of(map.region()));
  canvas.image(pixels, map.columns(), kCorner, kSize);
  axes.mark_thresholds({map.thresholds().begin(), map.thresholds().end()}, kWhite);
  axes.colour_bar(sequential, low, high, "log₁₀ |det S|");
  Plane{map.variable()}.frame(axes);
  return canvas.finish();
}

std::string track_picture(const v1::TrackRequest& request, const v1::TrackReply& reply, bool png) {
  Canvas canvas(860, 470, png);
  Axes axes(canvas, kCorner, kSize, track_bounds(request, reply));
  draw_tracks(axes, plane_of(request), reply, std::nullopt);
  canvas.text(
      fmt::format("{} from {:g} to {:g}", request.parameter(), request.values().start(), request.values().stop()),
      {682, 392}, 0);
  canvas.text("large marks: start", {682, 410}, 0);
  return canvas.finish();
}

std::string track_animation(const v1::TrackRequest& request, const v1::TrackReply& reply) {
  constexpr Point kPage{1120, 450}, kPanel{360, 360};
  Bounds space;
  for (const v1::Frame& frame : reply.frames()) include(space, frame.drawing());
  std::vector<std::string> pages;
  for (const v1::Frame& frame : reply.frames()) {
    Canvas canvas(kPage.real(), kPage.imag(), false);
    canvas.text(fmt::format("{} = {:.6g}", request.parameter(), frame.parameter()), {260, 20}, 0.5);
    Axes domain(canvas, {80, 40}, kPanel, space.padded({0.1, 0.1}).to_scale(kPanel));
    draw(canvas, domain, frame.drawing());
    Axes spectrum(canvas, {540, 40}, {440, 360}, track_bounds(request, reply));
    draw_tracks(spectrum, plane_of(request), reply, frame.parameter());
    pages.push_back(canvas.finish());
  }
  return animation(pages, kPage.real(), kPage.imag());
}

}  // namespace waveport::plot
