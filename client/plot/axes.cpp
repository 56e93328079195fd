#include "client/plot/axes.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <utility>

namespace waveport::plot {
namespace {

/// On an axis whose values reach `size`. From ten thousand on they take an SI prefix, as in 9.5G.
std::string tick_text(double value, double size, int digits) {
  constexpr std::string_view kPrefixes = "kMGT";
  if (value == 0 || size < 1e4 || size >= 1e15) return fmt::format("{:.{}g}", value, digits);
  const int thousands = static_cast<int>(std::log10(size)) / 3;
  return fmt::format("{:.{}g}{}", value / std::pow(1e3, thousands), digits, kPrefixes[thousands - 1]);
}

/// Round values, at steps of 1, 2 or 5 times a power of ten, with their text.
std::vector<std::pair<double, std::string>> ticks(double low, double high, double wanted) {
  const double least = (high - low) / std::max(wanted, 2.0);
  const double power = std::pow(10, std::floor(std::log10(least)));
  const double step = power * (least > 5 * power ? 10 : least > 2 * power ? 5 : least > power ? 2 : 1);
  const int digits = std::max(4, 2 + static_cast<int>(std::log10(std::max(-low, high) / step)));
  std::vector<std::pair<double, std::string>> result;
  for (int i = 0; i < 50; ++i) {
    const double value = (std::ceil(low / step - 1e-9) + i) * step + 0.0;
    if (value > high + 1e-9 * step) break;
    result.emplace_back(value, tick_text(value, std::max(-low, high), digits));
  }
  return result;
}

/// The same on an axis of logarithms: at 1, 2 and 5 in each decade, or at the decades alone if there are many.
std::vector<std::pair<double, std::string>> decade_ticks(double low, double high, double wanted) {
  std::vector<std::pair<double, std::string>> result;
  if (high - low < 1) {
    result = ticks(std::pow(10, low), std::pow(10, high), wanted / 2);
    for (auto& [place, text] : result) place = std::log10(place);
    return result;
  }
  for (int decade = static_cast<int>(std::floor(low)); decade <= high;
       decade += 1 + static_cast<int>((high - low) / wanted)) {
    for (const double digit : {1, 2, 5}) {
      const double value = digit * std::pow(10, decade);
      const double place = std::log10(value);
      if (place >= low - 1e-9 && place <= high + 1e-9 && (digit == 1 || 3 * (high - low) < wanted + 2))
        result.emplace_back(place, tick_text(value, value, 4));
    }
  }
  return result;
}

bool is_finite(Point point) { return std::isfinite(point.real()) && std::isfinite(point.imag()); }

}  // namespace

void Bounds::include(Point point) {
  if (!is_finite(point)) return;
  low = {std::min(low.real(), point.real()), std::min(low.imag(), point.imag())};
  high = {std::max(high.real(), point.real()), std::max(high.imag(), point.imag())};
}

Bounds Bounds::padded(Point share) const {
  if (!is_finite(low)) return {0, {1, 1}};
  const auto margin = [](double from, double to, double part) {
    const double size = std::max(std::abs(from), std::abs(to));
    return to - from > 1e-7 * size ? part * (to - from) : size > 0 ? 0.05 * size : 1;
  };
  const Point by(margin(low.real(), high.real(), share.real()), margin(low.imag(), high.imag(), share.imag()));
  return {low - by, high + by};
}

Bounds Bounds::to_scale(Point size) const {
  const Point half = size * std::max((high - low).real() / size.real(), (high - low).imag() / size.imag()) / 2.0;
  return {(low + high) / 2.0 - half, (low + high) / 2.0 + half};
}

Point Axes::on_page(Point data) const {
  const Point span = bounds_.high - bounds_.low;
  return corner_ + Point((data - bounds_.low).real() / span.real() * size_.real(),
                         (bounds_.high - data).imag() / span.imag() * size_.imag());
}

void Axes::frame(const std::string& x_label, const std::string& y_label, bool is_logarithmic) {
  for (const auto& [x, text] :
       (is_logarithmic ? decade_ticks : ticks)(bounds_.low.real(), bounds_.high.real(), size_.real() / 60)) {
    const Point at = on_page({x, bounds_.low.imag()});
    canvas_.line({at, at + Point(0, 4)}, {});
    canvas_.text(text, at + Point(0, 14), 0.5);
  }
  for (const auto& [y, text] : ticks(bounds_.low.imag(), bounds_.high.imag(), size_.imag() / 30)) {
    const Point at = on_page({bounds_.low.real(), y});
    canvas_.line({at, at - 4.0}, {});
    canvas_.text(text, at - 7.0, 1);
  }
  canvas_.line({corner_, corner_ + size_.real(), corner_ + size_, corner_ + Point(0, size_.imag()), corner_}, {});
  canvas_.text(x_label, corner_ + Point(size_.real() / 2, size_.imag() + 32), 0.5);
  canvas_.text(y_label, corner_ + Point(-62, size_.imag() / 2), 0.5, kInk, true);
}

void Axes::line(const std::vector<Point>& points, const Pen& pen) {
  canvas_.clip(corner_ - Point(1, 1), size_ + Point(2, 2));
  std::vector<Point> run;
  for (std::size_t i = 0; i <= points.size(); ++i) {
    if (i < points.size() && is_finite(points[i])) {
      // A point that would not move the pen is left out, which bounds the size of the file.
      if (run.empty() || std::abs(on_page(points[i]) - run.back()) > 0.2) run.push_back(on_page(points[i]));
      continue;
    }
    if (run.size() == 1 && pen.width > 1.5) marker_on_page(run[0], pen.colour, 0, 2);
    canvas_.line(std::exchange(run, {}), pen);
  }
  canvas_.unclip();
}

void Axes::marker_on_page(Point at, const Colour& colour, int shape, double radius) {
  constexpr double kPi = std::numbers::pi;
  const int sides = std::array{20, 4, 3, 4}[shape % 4];
  std::vector<Point> corners(sides);
  for (int i = 0; i < sides; ++i)
    corners[i] = at + std::polar(sides < 20 ? 1.25 * radius : radius,
                                 2 * kPi * i / sides - (shape % 4 == 1 ? kPi / 4 : kPi / 2));
  canvas_.fill(corners, colour);
}

void Axes::marker(Point at, const Colour& colour, int shape, double radius) {
  marker_on_page(on_page(at), colour, shape, radius);
}

void Axes::mark_thresholds(const std::vector<double>& values, const Colour& colour) {
  for (const double value : values) {
    if (value < bounds_.low.real() || value > bounds_.high.real()) continue;
    line({{value, bounds_.low.imag()}, {value, bounds_.high.imag()}}, {colour, 0.8, true});
  }
}

void Axes::legend(const std::string& label, const Colour& colour, int shape) {
  const Point at = corner_ + Point(size_.real() + 20, 8 + 17 * entries_++);
  shape < 0 ? canvas_.line({at - 9.0, at + 9.0}, {colour, shape == -1 ? 2 : 1.2, shape == -2})
            : marker_on_page(at, colour, shape, 4);
  canvas_.text(label, at + 14.0, 0);
}

void Axes::colour_bar(const std::function<Colour(double)>& colours, double low, double high, const std::string& label) {
  const Point corner = corner_ + size_.real() + 14.0;
  std::vector<Colour> pixels;
  for (int i = 255; i >= 0; --i) pixels.insert(pixels.end(), 16, colours(i / 255.0));
  canvas_.image(pixels, 16, corner, {14, size_.imag()});
  for (const auto& [value, text] : ticks(low, high, size_.imag() / 30)) {
    canvas_.text(text, corner + Point(19, size_.imag() * (high - value) / (high - low)), 0);
  }
  canvas_.text(label, corner + Point(76, size_.imag() / 2), 0.5, kInk, true);
}

}  // namespace waveport::plot
