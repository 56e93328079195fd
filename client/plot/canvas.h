#pragma once

#include <array>
#include <complex>
#include <memory>
#include <string>
#include <vector>

namespace waveport::plot {

/// On the page, y runs down.
using Point = std::complex<double>;
using Colour = std::array<double, 3>;

inline constexpr Colour kInk{0.1, 0.1, 0.1}, kGrey{0.55, 0.55, 0.55}, kFaint{0.88, 0.88, 0.88}, kWhite{1, 1, 1};

// All safe for colour-blind readers: Okabe and Ito's palette, viridis, and blue against orange.
[[nodiscard]] Colour category(int index);
[[nodiscard]] Colour sequential(double share);
[[nodiscard]] Colour diverging(double share);

struct Pen {
  Colour colour = kInk;
  double width = 1;
  bool dashed = false;
};

/// A page drawn with Cairo, as SVG or PNG. Text becomes outlines, so no user's name is ever markup.
class Canvas {
 public:
  Canvas(double width, double height, bool png);
  ~Canvas();

  void line(const std::vector<Point>& points, const Pen& pen);
  /// With `seamless`, neighbours leave no hairline between them.
  void fill(const std::vector<Point>& points, const Colour& colour, bool seamless = false);
  /// `align` is 0 for the text's left end, 0.5 for its middle and 1 for its right end.
  void text(const std::string& words, Point at, double align, const Colour& colour = kInk, bool upright = false);
  /// Pixels row by row from the top.
  void image(const std::vector<Colour>& pixels, int columns, Point corner, Point size);
  /// Draws onto a bitmap that then becomes part of the page: many small triangles would make an SVG huge.
  void begin_bitmap();
  void end_bitmap();
  void clip(Point corner, Point size);
  void unclip();

  /// The file's bytes.
  [[nodiscard]] std::string finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Shows SVG pages of one size in turn, for ever.
[[nodiscard]] std::string animation(const std::vector<std::string>& pages, double width, double height);

}  // namespace waveport::plot
