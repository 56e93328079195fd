#include "core/studies/resonances/chart.h"

#include <set>

#include "core/scattering/ends/free_space.h"

namespace waveport::resonance {

namespace {

/// Contours stand off the region by up to this share of |λ|, or of a window's margin. The box of k around a threshold
/// reaches 4.4 times as far, and must stay where the model is accurate. Nearer contours need more points.
constexpr double kRoomPerModulus = 0.03;
constexpr double kRoomPerMargin = 0.14;
/// Laws are singular at 0, as a plane space is at its threshold. That is approached by rings of tiles, each this much
/// smaller than the last, down to this share of |λ|.
constexpr double kRingRatio = 8;
constexpr double kLeastRing = 1e-6;
/// A contour stands off its tile by this share of the tile's size, but by no less than this share of the room, and by
/// no more than this share of the way to a branch point.
constexpr double kOffPerSize = 0.2, kLeastOff = 1e-3, kOffPerClearance = 0.4;
/// Each attempt draws the contour in by this share of its distance from the tile. Its right side is this much nearer
/// than its left, so that halving it misses the middle of the tile, where symmetry may put a zero.
constexpr double kStepPerAttempt = 0.137, kRightShare = 0.93;
/// The square around a threshold has a half-width of at most this share of the way to the next. Its box of k then has
/// corners that stay short of that one.
constexpr double kSquarePerGap = 0.2;
/// In units of the root of that half-width: the side of that box, which must pass 2^¼ cos(π/8), and how far the contour
/// stands off it. Below, it is nearer, so that no halving of the box passes through k = 0.
constexpr double kThresholdCore = 1.1, kThresholdOff = 0.2, kThresholdOffBelow = 0.17;

/// Whether it is a harmonic of a circle, whose z has a logarithm at its threshold.
bool is_circular(const scattering::Channel& channel) {
  const scattering::FreeSpace* space = space_of(channel);
  return space != nullptr && space->hankel.dimension == 2;
}

/// A load has one sheet, so no chart goes round its threshold.
bool has_no_chart(const scattering::Response& data, double threshold) {
  return std::ranges::any_of(data.channels, [&](const scattering::Channel& channel) {
    return channel.threshold == threshold && (is_circular(channel) || channel.termination->is_load());
  });
}

}  // namespace

bool Tile::meets_cut_of_space(const scattering::Response& data) const {
  return owned.low.imag() == 0 && std::ranges::any_of(data.channels, [&](const scattering::Channel& channel) {
           return chart.base < channel.threshold && names(chart.sheet, channel) && is_circular(channel);
         });
}

scattering::SheetPoint Chart::point(const scattering::Response& data, Complex z) const {
  scattering::SheetPoint point{base, at_threshold ? z * z : z, Eigen::VectorXcd(count(data.channels))};
  for (int j = 0; j < count(data.channels); ++j) {
    const scattering::Channel& channel = data.channels[j];

    const bool own = at_threshold && channel.threshold == base;
    const Complex k = own ? z : scattering::continued_root(channel.threshold, base, point.offset);
    point.k[j] = names(sheet, channel) ? -k : k;
  }
  point.root = scattering::continued_root(0, base, point.offset);
  if (is_mirrored) point = {base, std::conj(point.offset), -point.k.conjugate(), std::conj(point.root)};
  return point;
}

LogValue Chart::determinant(const scattering::Response& data, Complex z) const {
  const scattering::SheetPoint here = point(data, z);
  const Complex lambda_slope = !at_threshold ? 1 : 2.0 * (is_mirrored ? std::conj(z) : z);
  scattering::Path path{lambda_slope, here.k.replicate(1, 2)};
  for (int j = 0; j < here.k.size(); ++j) {
    const bool own = at_threshold && data.channels[j].threshold == base;
    path.k(j, 1) = own ? (names(sheet, data.channels[j]) != is_mirrored ? -1 : 1) : lambda_slope / (2.0 * here.k[j]);
  }
  const auto system = data.match(here);
  LogValue value{system->log_determinant(), system->log_slope(path)};
  for (const std::span<const scattering::Channel> end : data.by_end()) {
    const scattering::FreeSpace* space = space_of(end[0]);
    if (space == nullptr) continue;
    const std::ptrdiff_t first = end.data() - data.channels.data();
    const auto [log, slope] = space->log_denominator(end, path.k(first, 0), path.k(first, 1), std::sqrt(data.band));
    value = {value.log + log, value.slope + slope};
  }
  return is_mirrored ? LogValue{std::conj(value.log), std::conj(value.slope)} : value;
}

Box Tile::contour(int attempt) const {
  const double share = 1 - kStepPerAttempt * attempt;
  return {core.low - share * Complex(margin, below), core.high + share * Complex(kRightShare * margin, above)};
}

std::array<Tile, 2> Tile::halves() const {
  std::array<Tile, 2> parts{*this, *this};
  const Complex step = owned.width() >= owned.height() ? Complex(owned.width() / 2, 0) : Complex(0, owned.height() / 2);
  parts[0].owned.high -= step;
  parts[1].owned.low += step;
  for (Tile& part : parts) {
    part.core = {part.owned.low - chart.base, part.owned.high - chart.base};
    for (double* off : {&part.margin, &part.below, &part.above}) *off = std::min(*off, kOffPerSize * part.owned.size());
  }
  return parts;
}

std::vector<Tile> tile(const scattering::Response& data, const scattering::ThresholdSet& sheet, const Box& region,
                       bool is_mirrored) {
  std::set<double> distinct;
  if (data.structure().is_dispersive) distinct.insert(0);
  for (const scattering::Channel& channel : data.channels) distinct.insert(channel.threshold);
  const std::vector<double> branches(distinct.begin(), distinct.end());
  const double room = std::min(kRoomPerModulus * std::max(1.0, region.modulus()),
                               data.window ? kRoomPerMargin * data.margin : kInfinity);

  std::vector<Tile> tiles;
  // `clear` is the distance from the piece to the nearest branch point.
  const auto add_plain = [&](const Box& piece, double base, double clear, bool crosses_axis) {
    const Box owned = piece.within(region);
    if (owned.is_empty()) return;
    const double off = std::min(room, std::max(kOffPerSize * owned.size(), kLeastOff * room));
    const double margin = std::min(off, kOffPerClearance * clear);
    tiles.push_back({{sheet, base, false, is_mirrored},
                     owned,
                     {owned.low - base, owned.high - base},
                     margin,
                     crosses_axis ? off : margin,
                     off});
  };
  double left = -kInfinity;
  double left_clear = kInfinity;
  for (int n = 0; n < count(branches); ++n) {
    const double mu = branches[n];
    const double gap =
        std::min(n > 0 ? mu - branches[n - 1] : kInfinity, n + 1 < count(branches) ? branches[n + 1] - mu : kInfinity);
    const double half = std::min(kSquarePerGap * gap, room);
    const double base = n > 0 ? branches[n - 1] : std::min(region.low.real(), mu - 2 * half);
    add_plain({left, {mu - half, kInfinity}}, base, std::min(left_clear, half), true);
    add_plain({{mu - half, half}, {mu + half, kInfinity}}, mu, half, false);
    const Box square = Box{mu - half, {mu + half, half}}.within(region);
    const double k = std::sqrt(half);
    const bool is_singular = (mu == 0 && data.structure().is_dispersive) || has_no_chart(data, mu);
    for (double outer = half; is_singular && outer > kLeastRing * region.modulus(); outer /= kRingRatio) {
      const double inner = outer / kRingRatio;
      add_plain({mu - outer, {mu - inner, outer}}, base, inner, true);
      add_plain({{mu - inner, inner}, {mu + inner, outer}}, mu, inner, false);
      add_plain({mu + inner, {mu + outer, outer}}, mu, inner, true);
    }
    if (!is_singular && !square.is_empty())
      tiles.push_back({{sheet, mu, true, is_mirrored},
                       square,
                       {0, kThresholdCore * Complex(k, k)},
                       kThresholdOff * k,
                       kThresholdOffBelow * k,
                       kThresholdOff * k});
    left = mu + half;
    left_clear = half;
  }
  add_plain({left, {kInfinity, kInfinity}}, branches.empty() ? 0 : branches.back(), left_clear, true);
  return tiles;
}

}  // namespace waveport::resonance
