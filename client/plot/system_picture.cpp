// A system as a block diagram. Each part stands one column to the right of the one that it is first reached from.
#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "client/plot/pictures.h"
#include "core/common/text.h"

namespace waveport::plot {
namespace {

constexpr Point kBox{150, 56}, kPitch{290, 130}, kBorder{170, 75};
constexpr double kStub = 45, kArch = 22;
constexpr std::size_t kShownLetters = 20;
/// A longer line goes on in further rows, so that the picture stays a page wide.
constexpr int kMostColumns = 5;

/// The column and the row of each part, by a search in breadth from the first end.
std::vector<Point> cells_of(const v1::ShownSystem& system) {
  std::vector<Point> cells(system.parts_size(), -1);
  std::vector<int> heights(system.parts_size() + 1);
  std::deque<std::pair<int, int>> next;
  for (int start = -1; start < system.parts_size(); ++start) {
    next.emplace_back(start >= 0 ? start : system.ends().empty() ? 0 : system.ends(0).terminal().part(), 0);
    for (; !next.empty(); next.pop_front()) {
      const auto [part, column] = next.front();
      if (cells[part].real() >= 0) continue;
      cells[part] = Point(column, heights[column]++);
      for (const v1::ShownSystem::Join& join : system.joins()) {
        if (join.first().part() == part) next.emplace_back(join.second().part(), column + 1);
        if (join.second().part() == part) next.emplace_back(join.first().part(), column + 1);
      }
    }
  }
  const int rows = std::ranges::max(heights);
  for (Point& cell : cells) {
    const int band = static_cast<int>(cell.real()) / kMostColumns;
    const int column = static_cast<int>(cell.real()) % kMostColumns;
    cell = Point(band % 2 == 0 ? column : kMostColumns - 1 - column, cell.imag() + band * rows);
  }
  return cells;
}

class Diagram {
 public:
  Diagram(const v1::ShownSystem& system, std::vector<Point> cells, Canvas& canvas)
      : system_(system), cells_(std::move(cells)), canvas_(canvas) {}

  void draw() {
    for (const v1::ShownSystem::Join& join : system_.joins()) draw_join(join);
    for (const v1::ShownSystem::End& end : system_.ends()) draw_end(end);
    for (int part = 0; part < system_.parts_size(); ++part) {
      const Point half = kBox / 2.0;
      const Point at = middle(part);
      const std::vector<Point> box{at - half, at + std::conj(half), at + half, at - std::conj(half), at - half};
      canvas_.fill(box, kFaint);
      canvas_.line(box, {kInk, 1.2});
      canvas_.text(printable(system_.parts(part).name(), kShownLetters), at - Point(0, 9), 0.5);
      canvas_.text(printable(system_.parts(part).file(), kShownLetters), at + Point(0, 11), 0.5, kGrey);
    }
  }

 private:
  [[nodiscard]] Point middle(int part) const {
    return kBorder + kBox / 2.0 + Point(cells_[part].real() * kPitch.real(), cells_[part].imag() * kPitch.imag());
  }

  /// The next free place on the side of a part that faces this way, which is one of ±1 and ±i.
  Point socket(int part, Point way) {
    const int taken = static_cast<int>(std::ranges::count(sockets_, std::pair(part, way)));
    sockets_.emplace_back(part, way);
    const int steps = (taken + 1) / 2;
    const double along = (taken % 2 == 0 ? -1 : 1) * steps;
    return middle(part) + Point(way.real() * kBox.real(), way.imag() * kBox.imag()) / 2.0 +
           (way.imag() == 0 ? Point(0, kArch * along) : Point(2.5 * kArch * along, 0));
  }

  /// The end's own name stands beside its socket.
  Point labelled(const v1::ShownSystem::Terminal& end, Point way) {
    const Point at = socket(end.part(), way);
    canvas_.text(printable(end.end(), kShownLetters / 2),
                 at + (way.imag() == 0 ? 4.0 * way - Point(0, 9) : 10.0 * way + 5.0), way.real() < 0 ? 1 : 0, kGrey);
    return at;
  }

  void draw_join(const v1::ShownSystem::Join& join) {
    const Point step = cells_[join.second().part()] - cells_[join.first().part()];
    const Point way = step.real() != 0 ? Point(std::copysign(1, step.real())) : Point(0, std::copysign(1, step.imag()));
    const Point from = labelled(join.first(), way);
    const Point to = labelled(join.second(), step == 0.0 ? way : -way);
    const Point out = step == 0.0 ? kArch * way : 0;
    canvas_.line({from, from + out, to + out, to}, {category(0), 2.5});
    const bool is_level = way.imag() == 0 || step == 0.0;
    canvas_.text(fmt::format("{:.4g}", join.length()),
                 (from + to) / 2.0 + out + (is_level ? Point(0, 12) : Point(-6, 0)), is_level ? 0.5 : 1, category(0));
  }

  void draw_end(const v1::ShownSystem::End& end) {
    const int part = end.terminal().part();
    const auto is_free = [&](Point way) {
      return !std::ranges::contains(sockets_, std::pair(part, way)) &&
             !std::ranges::contains(cells_, cells_[part] + way);
    };
    const std::array<Point, 4> ways{-1, 1, {0, -1}, {0, 1}};
    const auto* free = std::ranges::find_if(ways, is_free);
    const Point way = free != ways.end() ? *free : ways[2];
    const Point from = socket(part, way);
    const Point to = from + (way.imag() == 0 ? kStub : kArch) * way;
    canvas_.line({from, to}, {category(1), 2.5, end.load().empty()});
    if (!end.load().empty()) canvas_.line({to + Point(0, 9) * way, to - Point(0, 9) * way}, {category(1), 4});
    const double align = (1 - way.real()) / 2;
    const Point at = to + (way.imag() == 0 ? 8.0 : 12.0) * way;
    canvas_.text(printable(end.name(), kShownLetters), at, align);
    canvas_.text(end.load(), at + Point(0, way.imag() < 0 ? -15 : 15), align, kGrey);
  }

  const v1::ShownSystem& system_;
  std::vector<Point> cells_;
  Canvas& canvas_;
  std::vector<std::pair<int, Point>> sockets_;  ///< The part and the side of each end that is drawn.
};

}  // namespace

std::string system_picture(const v1::ShownSystem& system, bool png) {
  std::vector<Point> cells = cells_of(system);
  Bounds bounds;
  for (const Point cell : cells) bounds.include(cell);
  const Point size =
      2.0 * kBorder + kBox + Point(bounds.high.real() * kPitch.real(), bounds.high.imag() * kPitch.imag());
  Canvas canvas(size.real(), size.imag(), png);
  Diagram(system, std::move(cells), canvas).draw();
  return canvas.finish();
}

}  // namespace waveport::plot
