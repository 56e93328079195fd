#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "client/failure.h"
#include "client/plot/pictures.h"
#include "client/plot/solid_view.h"

namespace waveport::plot {
namespace {

using Shown = v1::ShownPart;

constexpr Colour kFluid{0.93, 0.95, 0.98};
/// A legend has at most so many entries, and a panel is high enough for them.
constexpr int kMostEntries = 12, kEntryHeight = 17;
constexpr int kLeft = 80, kPanelWidth = 590, kPanelGap = 65;

/// The first wall is black, and the ends share a colour. Walls of one name have one colour.
std::vector<Colour> colours_of(const v1::ShowReply& reply) {
  std::vector<Colour> colours;
  std::vector<std::string> walls;
  int regions = 0;
  for (const Shown& part : reply.parts()) {
    if (part.kind() == Shown::KIND_END || part.kind() == Shown::KIND_REGION) {
      colours.push_back(category(part.kind() == Shown::KIND_END ? 1 : std::array{2, 4, 5, 3}[regions++ % 4]));
      continue;
    }
    const auto place = std::ranges::find(walls, part.name()) - walls.begin();
    if (place == std::ssize(walls)) walls.push_back(part.name());
    colours.push_back(place == 0 ? kInk : category(std::array{0, 3, 5, 4}[(place - 1) % 4]));
  }
  return colours;
}

std::string direction_name(const google::protobuf::RepeatedField<double>& axis) {
  for (int i = 0; i < 3; ++i) {
    if (axis[i] > 1 - 1e-9) return {"xyz"[i]};
  }
  return fmt::format("along ({:.2f}, {:.2f}, {:.2f})", axis[0], axis[1], axis[2]);
}

class ShowPage {
 public:
  ShowPage(const v1::ShowReply& reply, bool png)
      : reply_(reply), section_(reply.cross_section()), colours_(colours_of(reply)), view_(reply, colours_) {
    for (int index = 0; index < reply.parts_size(); ++index) {
      if (reply.parts(index).kind() != Shown::KIND_END) entries_.push_back(index);
    }
    std::ranges::stable_partition(entries_, [&](int index) { return reply.parts(index).kind() != Shown::KIND_REGION; });
    double height = 5;
    if (reply.dimension() == 3) height += kPanelGap + panel_of(view_.bounds()).second.imag();
    if (reply.has_cross_section())
      height += (1 + section_.coefficients_size()) * (kPanelGap + panel_of(section_bounds()).second.imag());
    canvas_.emplace(860, height, png);
  }

  std::string draw() {
    if (reply_.dimension() == 3) draw_view();
    if (reply_.has_cross_section()) draw_regions();
    for (const v1::CrossSection::Coefficient& coefficient : section_.coefficients()) draw_coefficient(coefficient);
    return canvas_->finish();
  }

 private:
  [[nodiscard]] Bounds section_bounds() const {
    return {{section_.low(0), section_.low(1)}, {section_.high(0), section_.high(1)}};
  }

  /// What a panel shows, and its size.
  [[nodiscard]] std::pair<Bounds, Point> panel_of(const Bounds& content) const {
    const Bounds padded = content.padded({0.06, 0.08});
    const Point span = padded.high - padded.low;
    const double least = std::max(120, kEntryHeight * (2 + std::min<int>(entries_.size(), kMostEntries)));
    const Point size(kPanelWidth, std::round(std::clamp(kPanelWidth * span.imag() / span.real(), least, 420.0)));
    return {padded.to_scale(size), size};
  }

  Axes next_panel(const Bounds& content) {
    const auto [shown, size] = panel_of(content);
    return {*canvas_, {kLeft, std::exchange(top_, top_ + size.imag() + kPanelGap)}, size, shown};
  }

  void add_legend(Axes& axes) {
    const int shown = std::min<int>(entries_.size(), kMostEntries);
    for (int i = 0; i < shown; ++i) {
      const Shown& part = reply_.parts(entries_[i]);
      const char* suffix = part.kind() == Shown::KIND_OBSTACLE   ? " obstacle"
                           : part.kind() == Shown::KIND_SELECTOR ? " within"
                                                                 : "";
      axes.legend(part.name() + suffix, colours_[entries_[i]], part.kind() == Shown::KIND_REGION ? 1 : -1);
    }
    if (shown < std::ssize(entries_)) axes.legend(fmt::format("{} more", entries_.size() - shown), kWhite, -1);
    if (!reply_.ends().empty()) axes.legend("end", category(1), -1);
  }

  /// Each name stands in the middle of the stretch of its end that is drawn.
  void name_ends(const Axes& axes, const std::function<std::optional<Point>(const std::array<double, 3>&)>& place_of) {
    for (const v1::ShownEnd& end : reply_.ends()) {
      std::array<double, 3> middle{};
      for (int i = 0; i < 3; ++i) middle[i] = end.at(i) + end.direction(i) * end.width() / 2;
      std::optional<Point> place = place_of(middle);
      // In the plane an end is drawn past all that is in it, and its name goes where it is cut off.
      for (const Shown& part : reply_.parts()) {
        if (reply_.dimension() == 3 || part.kind() != Shown::KIND_END || part.name() != end.name()) continue;
        Bounds cut;
        for (int i = 0; i + 1 < part.segments_size(); i += 2) cut.include({part.segments(i), part.segments(i + 1)});
        place = (cut.low + cut.high) / 2.0;
      }
      if (!place) continue;
      const double half = 4 + 3.7 * static_cast<double>(end.name().size());
      const Point centre = axes.on_page(*place);
      const Point at(std::clamp(centre.real(), kLeft + half, std::max(kLeft + half, kLeft + kPanelWidth - half)),
                     centre.imag());
      canvas_->fill({at + Point(-half, -8), at + Point(half, -8), at + Point(half, 8), at + Point(-half, 8)}, kWhite);
      canvas_->text(end.name(), at, 0.5);
    }
  }

  void draw_view() {
    Axes axes = next_panel(view_.bounds());
    const auto [shown, size] = panel_of(view_.bounds());
    view_.draw(*canvas_, axes, shown, size);
    name_ends(axes, SolidView::place_of);
    axes.frame("x − 0.4 z", "y − 0.3 z");
    add_legend(axes);
  }

  /// `colour_of` is given the index of a pixel. Ends go last, since they open the walls that they stand on.
  Axes draw_section(const std::function<Colour(int)>& colour_of) {
    const Bounds box = section_bounds();
    Axes axes = next_panel(box);
    std::vector<Colour> pixels;
    for (int start = section_.regions_size() - section_.columns(); start >= 0; start -= section_.columns()) {
      for (int pixel = start; pixel < start + section_.columns(); ++pixel)
        pixels.push_back(section_.regions(pixel) < -1 ? kWhite : colour_of(pixel));
    }
    const Point corner = axes.on_page({box.low.real(), box.high.imag()});
    canvas_->image(pixels, section_.columns(), corner, axes.on_page({box.high.real(), box.low.imag()}) - corner);
    for (const bool ends : {false, true}) {
      for (int index = 0; index < reply_.parts_size(); ++index) {
        const Shown& part = reply_.parts(index);
        const bool is_faint = part.kind() == Shown::KIND_REGION || part.kind() == Shown::KIND_SELECTOR;
        for (int i = 0; ends == (part.kind() == Shown::KIND_END) && i + 3 < part.segments_size(); i += 4) {
          axes.line({{part.segments(i), part.segments(i + 1)}, {part.segments(i + 2), part.segments(i + 3)}},
                    {colours_[index], is_faint ? 0.9 : 1.5});
        }
      }
    }
    axes.frame(direction_name(section_.first()), direction_name(section_.second()));
    return axes;
  }

  void draw_regions() {
    Axes axes = draw_section([&](int pixel) {
      if (section_.regions(pixel) < 0) return kFluid;
      Colour colour = colours_[section_.regions(pixel)];
      for (double& part : colour) part = std::lerp(part, 1.0, 0.5);
      return colour;
    });
    // An end is named if it is nearer to the plane than half the width of the narrowest end.
    name_ends(axes, [&](const std::array<double, 3>& point) {
      Point flat;
      for (int i = 0; i < 3; ++i) flat += point[i] * Point(section_.first(i), section_.second(i));
      double height = 0;
      for (int i = 0; i < 3; ++i) {
        height = std::hypot(
            height, point[i] - section_.origin(i) - flat.real() * section_.first(i) - flat.imag() * section_.second(i));
      }
      return height < std::ranges::min(reply_.ends(), {}, &v1::ShownEnd::width).width() / 2 ? std::optional(flat)
                                                                                            : std::nullopt;
    });
    mark_points(axes);
    if (reply_.dimension() == 2) add_legend(axes);
  }

  /// Those of a solid are moved into the plane. One that is beyond the picture is left out.
  void mark_points(Axes& axes) {
    for (const v1::ShownPoint& point : reply_.points()) {
      Point flat;
      for (int i = 0; i < 3; ++i) flat += point.at(i) * Point(section_.first(i), section_.second(i));
      if (flat.real() < section_.low(0) || flat.real() > section_.high(0) || flat.imag() < section_.low(1) ||
          flat.imag() > section_.high(1))
        continue;
      axes.marker(flat, kInk, point.is_source() ? 0 : 2);
      canvas_->text(point.name(), axes.on_page(flat) + Point(8, 0), 0);
    }
  }

  void draw_coefficient(const v1::CrossSection::Coefficient& coefficient) {
    Bounds range;
    for (const float value : coefficient.values()) range.include(value);
    range = range.padded(0);
    const double low = range.low.real();
    const double high = range.high.real();
    Axes axes = draw_section([&](int pixel) {
      const double value = coefficient.values(pixel);
      return std::isfinite(value) ? sequential((value - low) / (high - low)) : kFaint;
    });
    axes.colour_bar(sequential, low, high, coefficient.name());
  }

  const v1::ShowReply& reply_;
  const v1::CrossSection& section_;
  std::vector<Colour> colours_;
  SolidView view_;
  std::vector<int> entries_;  ///< The parts that a legend names, walls first.
  std::optional<Canvas> canvas_;
  double top_ = 20;
};

}  // namespace

std::string show_picture(const v1::ShowReply& reply, bool png) {
  if (reply.parts().empty()) client::refuse("the domain was not drawn");
  return ShowPage(reply, png).draw();
}

}  // namespace waveport::plot
