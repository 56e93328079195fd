#include "core/resonance/chart.h"

#include <set>

namespace waveport::resonance {

namespace {

/// Contours stand off the region by up to this share of |λ|, or of a window's margin. The box of k around a threshold
/// reaches 4.4 times as far, and must stay where the model is accurate. Nearer contours need more points.
constexpr double kRoomPerModulus = 0.03;
constexpr double kRoomPerMargin = 0.14;

}  // namespace

scattering::SheetPoint Chart::point(const scattering::Response& data, Complex z) const {
  scattering::SheetPoint point{base, at_threshold ? z * z : z, Eigen::VectorXcd(count(data.channels))};
  for (int j = 0; j < count(data.channels); ++j) {
    const scattering::Channel& channel = data.channels[j];

    const bool own = at_threshold && channel.threshold == base;
    const Complex k = own ? z : channel.continued_wavenumber(base, point.offset);
    point.k[j] = names(sheet, channel) ? -k : k;
  }
  return point;
}

LogValue Chart::determinant(const scattering::Response& data, Complex z) const {
  const scattering::SheetPoint here = point(data, z);
  const Complex lambda_slope = at_threshold ? 2.0 * z : 1;
  Eigen::VectorXcd k_slope(here.k.size());
  for (int j = 0; j < k_slope.size(); ++j) {
    const bool own = at_threshold && data.channels[j].threshold == base;
    k_slope[j] = own ? (names(sheet, data.channels[j]) ? -1 : 1) : lambda_slope / (2.0 * here.k[j]);
  }
  const auto system = data.match(here);
  return {system->log_determinant(), system->log_slope(lambda_slope, k_slope)};
}

Box Tile::contour(int attempt) const {
  const double share = 1 - 0.137 * attempt;
  return {core.low - share * Complex(margin, below), core.high + share * Complex(0.93 * margin, above)};
}

std::vector<Tile> tile(const scattering::Response& data, const scattering::ThresholdSet& sheet, const Box& region) {
  std::set<double> distinct;
  for (const scattering::Channel& channel : data.channels) distinct.insert(channel.threshold);
  const std::vector<double> branches(distinct.begin(), distinct.end());
  const double room = std::min(kRoomPerModulus * std::max(1.0, region.modulus()),
                               data.window ? kRoomPerMargin * data.margin : kInfinity);

  std::vector<Tile> tiles;
  // `clear` is the distance from the piece to the nearest branch point.
  const auto add_plain = [&](const Box& piece, double base, double clear, bool crosses_axis) {
    const Box owned = piece.within(region);
    if (owned.is_empty()) return;
    const double off = std::min(room, std::max(0.2 * owned.size(), 1e-3 * room));
    const double margin = std::min(off, 0.4 * clear);
    tiles.push_back(
        {{sheet, base}, owned, {owned.low - base, owned.high - base}, margin, crosses_axis ? off : margin, off});
  };
  double left = -kInfinity;
  double left_clear = kInfinity;
  for (int n = 0; n < count(branches); ++n) {
    const double mu = branches[n];
    const double gap =
        std::min(n > 0 ? mu - branches[n - 1] : kInfinity, n + 1 < count(branches) ? branches[n + 1] - mu : kInfinity);
    // The square of this half-width fits in a box of k whose corners stay short of the neighbouring thresholds.
    const double half = std::min(0.2 * gap, room);
    const double base = n > 0 ? branches[n - 1] : std::min(region.low.real(), mu - 2 * half);
    add_plain({left, {mu - half, kInfinity}}, base, std::min(left_clear, half), true);
    add_plain({{mu - half, half}, {mu + half, kInfinity}}, mu, half, false);
    const Box square = Box{mu - half, {mu + half, half}}.within(region);
    const double k = std::sqrt(half);
    if (!square.is_empty())
      tiles.push_back({{sheet, mu, true}, square, {0, {1.1 * k, 1.1 * k}}, 0.2 * k, 0.17 * k, 0.2 * k});
    left = mu + half;
    left_clear = half;
  }
  add_plain({left, {kInfinity, kInfinity}}, branches.empty() ? 0 : branches.back(), left_clear, true);
  return tiles;
}

}  // namespace waveport::resonance
