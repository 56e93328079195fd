#include "client/plot/canvas.h"

#include <cairo-svg.h>
#include <fmt/format.h>
#include <openssl/evp.h>

#include <algorithm>
#include <numbers>
#include <set>
#include <utility>

namespace waveport::plot {
namespace {

constexpr double kPixelsPerPoint = 1.5;

/// Cairo refuses an image with a side over 32,767, so a longer side than this is averaged down. A larger value keeps
/// more detail for someone who zooms into an SVG, and makes the file larger.
constexpr int kMostImageSide = 4096;

Colour from_hex(int code) { return {(code >> 16) / 255.0, (code >> 8 & 255) / 255.0, (code & 255) / 255.0}; }

Colour between(const std::vector<int>& stops, double share) {
  const double place = std::clamp(share, 0.0, 1 - 1e-9) * static_cast<double>(stops.size() - 1);
  const auto index = static_cast<std::size_t>(place);
  Colour colour = from_hex(stops[index]);
  for (int i = 0; i < 3; ++i)
    colour[i] = std::lerp(colour[i], from_hex(stops[index + 1])[i], place - std::floor(place));
  return colour;
}

/// Cairo's pixels for an image that is to be `width` by `height`. Each is the mean of those that it covers.
std::vector<std::uint32_t> packed_image(const std::vector<Colour>& pixels, std::size_t columns, std::size_t width,
                                        std::size_t height) {
  const std::size_t rows = pixels.size() / columns;
  std::vector<Colour> sums(width * height);
  std::vector<int> counts(sums.size());
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    const std::size_t target = i / columns * height / rows * width + i % columns * width / columns;
    for (int part = 0; part < 3; ++part) sums[target][part] += pixels[i][part];
    ++counts[target];
  }
  std::vector<std::uint32_t> packed(sums.size(), 0xFF);
  for (std::size_t i = 0; i < sums.size(); ++i) {
    for (const double sum : sums[i])
      packed[i] = packed[i] << 8 | static_cast<std::uint32_t>(std::lround(255 * sum / counts[i]));
  }
  return packed;
}

cairo_status_t append(void* bytes, const unsigned char* data, unsigned size) {
  static_cast<std::string*>(bytes)->append(reinterpret_cast<const char*>(data), size);
  return CAIRO_STATUS_SUCCESS;
}

std::string escaped(const std::string& words) {
  std::string text;
  for (const char letter : words) {
    const bool control = static_cast<unsigned char>(letter) < ' ';
    text += letter == '<'   ? "&lt;"
            : letter == '>' ? "&gt;"
            : letter == '&' ? "&amp;"
                            : std::string(1, control ? ' ' : letter);
  }
  return text;
}

}  // namespace

Colour category(int index) {
  constexpr std::array kColours{0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9, 0x000000, 0x999999};
  return from_hex(kColours[index % kColours.size()]);
}

Colour sequential(double share) {
  return between({0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725}, share);
}

Colour diverging(double share) { return between({0x053061, 0x4393C3, 0xF7F7F7, 0xF1A340, 0x7F3B08}, share); }

struct Canvas::State {
  double width, height;
  bool png;
  std::string bytes, words;
  cairo_t* pen = nullptr;
  cairo_t* page = nullptr;  ///< Set aside while `pen` draws on a bitmap.

  static cairo_t* on(cairo_surface_t* surface) {
    cairo_t* made = cairo_create(surface);
    cairo_surface_destroy(surface);
    return made;
  }

  [[nodiscard]] cairo_t* on_bitmap() const {
    cairo_t* made = on(cairo_image_surface_create(CAIRO_FORMAT_ARGB32, static_cast<int>(kPixelsPerPoint * width),
                                                  static_cast<int>(kPixelsPerPoint * height)));
    cairo_scale(made, kPixelsPerPoint, kPixelsPerPoint);
    return made;
  }

  void trace(const std::vector<Point>& points, const Colour& colour) const {
    cairo_new_path(pen);
    // Cairo's coordinates are fixed-point.
    for (const Point point : points)
      cairo_line_to(pen, std::clamp(point.real(), -1e4, 1e4), std::clamp(point.imag(), -1e4, 1e4));
    cairo_set_source_rgb(pen, colour[0], colour[1], colour[2]);
  }

  void paint(cairo_surface_t* surface, Point corner, Point size) const {
    cairo_save(pen);
    cairo_translate(pen, corner.real(), corner.imag());
    cairo_scale(pen, size.real() / cairo_image_surface_get_width(surface),
                size.imag() / cairo_image_surface_get_height(surface));
    cairo_set_source_surface(pen, surface, 0, 0);
    if (png) {
      // Without padding, the outer half of each edge pixel fades, which is much of an image that has few rows.
      cairo_pattern_set_extend(cairo_get_source(pen), CAIRO_EXTEND_PAD);
      cairo_new_path(pen);
      cairo_rectangle(pen, 0, 0, cairo_image_surface_get_width(surface), cairo_image_surface_get_height(surface));
      cairo_clip(pen);
    }
    cairo_paint(pen);
    cairo_restore(pen);
  }
};

Canvas::Canvas(double width, double height, bool png) : state_(std::make_unique<State>(State{width, height, png})) {
  state_->pen =
      png ? state_->on_bitmap() : State::on(cairo_svg_surface_create_for_stream(append, &state_->bytes, width, height));
  cairo_select_font_face(state_->pen, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size(state_->pen, 12);
  cairo_set_line_join(state_->pen, CAIRO_LINE_JOIN_ROUND);
  fill({0, width, {width, height}, {0, height}}, kWhite);
}

Canvas::~Canvas() { cairo_destroy(state_->pen); }

void Canvas::line(const std::vector<Point>& points, const Pen& pen) {
  const double dash = 4;
  state_->trace(points, pen.colour);
  cairo_set_line_width(state_->pen, pen.width);
  cairo_set_dash(state_->pen, &dash, pen.dashed ? 1 : 0, 0);
  cairo_stroke(state_->pen);
}

void Canvas::fill(const std::vector<Point>& points, const Colour& colour, bool seamless) {
  state_->trace(points, colour);
  cairo_set_antialias(state_->pen, seamless ? CAIRO_ANTIALIAS_NONE : CAIRO_ANTIALIAS_DEFAULT);
  cairo_fill(state_->pen);
  cairo_set_antialias(state_->pen, CAIRO_ANTIALIAS_DEFAULT);
}

void Canvas::text(const std::string& words, Point at, double align, const Colour& colour, bool upright) {
  cairo_t* pen = state_->pen;
  cairo_text_extents_t size;
  cairo_text_extents(pen, words.c_str(), &size);
  cairo_save(pen);
  cairo_translate(pen, at.real(), at.imag());
  if (upright) cairo_rotate(pen, -std::numbers::pi / 2);
  cairo_set_source_rgb(pen, colour[0], colour[1], colour[2]);
  cairo_move_to(pen, -align * size.x_advance, 4);
  cairo_show_text(pen, words.c_str());
  cairo_restore(pen);
  state_->words += escaped(words) + '\n';
}

void Canvas::image(const std::vector<Colour>& pixels, int columns, Point corner, Point size) {
  const int width = std::min(columns, kMostImageSide);
  const int height = std::min(static_cast<int>(pixels.size()) / columns, kMostImageSide);
  std::vector<std::uint32_t> packed = packed_image(pixels, columns, width, height);
  cairo_surface_t* surface = cairo_image_surface_create_for_data(reinterpret_cast<unsigned char*>(packed.data()),
                                                                 CAIRO_FORMAT_ARGB32, width, height, 4 * width);
  state_->paint(surface, corner, size);
  cairo_surface_finish(surface);  // So that the page takes its own copy of the pixels.
  cairo_surface_destroy(surface);
}

void Canvas::begin_bitmap() { state_->page = std::exchange(state_->pen, state_->on_bitmap()); }

void Canvas::end_bitmap() {
  cairo_t* bitmap = std::exchange(state_->pen, state_->page);
  state_->paint(cairo_get_target(bitmap), 0, {state_->width, state_->height});
  cairo_destroy(bitmap);
}

void Canvas::clip(Point corner, Point size) {
  cairo_new_path(state_->pen);
  cairo_rectangle(state_->pen, corner.real(), corner.imag(), size.real(), size.imag());
  cairo_clip(state_->pen);
}

void Canvas::unclip() { cairo_reset_clip(state_->pen); }

std::string Canvas::finish() {
  if (const cairo_status_t status = cairo_status(state_->pen)) throw std::runtime_error(cairo_status_to_string(status));
  cairo_surface_t* surface = cairo_get_target(state_->pen);
  if (state_->png) cairo_surface_write_to_png_stream(surface, append, &state_->bytes);
  cairo_surface_finish(surface);
  // The words again, for searching and for screen readers.
  if (!state_->png) state_->bytes.insert(state_->bytes.rfind("</svg>"), "<desc>" + state_->words + "</desc>\n");
  return state_->bytes;
}

std::string animation(const std::vector<std::string>& pages, double width, double height) {
  const auto frames = static_cast<double>(pages.size());
  std::string text =
      fmt::format(R"(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" )"
                  R"(width="{0}pt" height="{1}pt" viewBox="0 0 {0} {1}">)",
                  width, height);
  double frame = 0;
  for (const std::string& page : pages) {
    std::string encoded(2 * page.size() + 3, '\0');
    encoded.resize(EVP_EncodeBlock(reinterpret_cast<unsigned char*>(encoded.data()),
                                   reinterpret_cast<const unsigned char*>(page.data()), static_cast<int>(page.size())));
    text += fmt::format(
        "\n"
        R"(<image width="{}" height="{}" visibility="{}" xlink:href="data:image/svg+xml;base64,{}">)"
        R"(<animate attributeName="visibility" values="hidden;visible;hidden" keyTimes="0;{:.6f};{:.6f}" )"
        R"(calcMode="discrete" dur="{:.2f}s" repeatCount="indefinite"/></image>)",
        width, height, frame + 1 == frames ? "visible" : "hidden", encoded, frame / frames, (frame + 1) / frames,
        std::clamp(0.25 * frames, 3.0, 15.0));
    ++frame;
  }
  return text + "\n</svg>\n";
}

}  // namespace waveport::plot
