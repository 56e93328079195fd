#include "core/studies/resonances/analytic.h"

namespace waveport::resonance {
namespace {

/// A law passes if its integrals round the contour are below this share of that of its modulus. They are computed to
/// this share of that.
constexpr double kLeastResidue = 1e-8, kQuadratureShare = 1e-2;
/// The most halvings of a side, and of a tile. More of the latter leave less in doubt, and search more tiles.
constexpr int kLeastSideHalvings = 3, kMostSideHalvings = 16, kMostTileHalvings = 8;

/// ∮ f dz and ∮ f (z − c)/size dz for every law f, by Simpson's rule on steps that are halved as they need.
class Cauchy {
 public:
  Cauchy(const scattering::Response& data, const Tile& tile) : data_(data), chart_(tile.chart), box_(tile.contour(0)) {}

  [[nodiscard]] bool holds() {
    const std::array<Complex, 4> corners{
        box_.low, {box_.high.real(), box_.low.imag()}, box_.high, {box_.low.real(), box_.high.imag()}};
    allowed_ = Eigen::ArrayXd::Zero(at(box_.low).size());
    for (const Complex corner : corners) allowed_ += kLeastResidue * box_.size() * at(corner).abs();
    Eigen::ArrayXcd sum = Eigen::ArrayXcd::Zero(allowed_.size());
    for (int side = 0; side < 4; ++side) {
      const Complex from = corners[side];
      const Complex to = corners[(side + 1) % 4];
      sum += integral(from, to, {at(from), at((from + to) / 2.0), at(to)}, 0);
    }
    return (sum.abs() <= allowed_).all();
  }

 private:
  [[nodiscard]] Eigen::ArrayXcd at(Complex z) const {
    Eigen::ArrayXcd laws = data_.laws_at(chart_.point(data_, z).root);
    if (chart_.is_mirrored) laws = laws.conjugate();
    Eigen::ArrayXcd values(2 * laws.size());
    values << laws, laws * ((z - box_.center()) / box_.size());
    return values;
  }

  /// `values` are at the ends and in the middle.
  [[nodiscard]] Eigen::ArrayXcd integral(Complex from, Complex to, const std::array<Eigen::ArrayXcd, 3>& values,
                                         int halvings) const {
    const Complex step = (to - from) / 4.0;
    const Eigen::ArrayXcd first = at(from + step);
    const Eigen::ArrayXcd last = at(to - step);
    const Eigen::ArrayXcd rough = (values[0] + 4 * values[1] + values[2]) * (step * 2.0 / 3.0);
    const Eigen::ArrayXcd fine = (values[0] + 4 * first + 2 * values[1] + 4 * last + values[2]) * (step / 3.0);
    const bool is_met = halvings >= kLeastSideHalvings && !((fine - rough).abs() > kQuadratureShare * allowed_).any();
    // Halving the step divides Simpson's error by 2⁴, so Richardson's extrapolation takes it out.
    if (is_met || halvings >= kMostSideHalvings) return fine + (fine - rough) / (square(4) - 1);
    return integral(from, from + 2.0 * step, {values[0], first, values[1]}, halvings + 1) +
           integral(from + 2.0 * step, to, {values[1], last, values[2]}, halvings + 1);
  }

  const scattering::Response& data_;
  const Chart& chart_;
  Box box_;
  Eigen::ArrayXd allowed_;
};

void sort_out(const scattering::Response& data, const Tile& tile, int halvings, AnalyticParts& result) {
  if (Cauchy(data, tile).holds()) return result.sound.push_back(tile);
  if (tile.chart.at_threshold || halvings == kMostTileHalvings) return result.unsound.push_back(tile.owned);
  for (const Tile& half : tile.halves()) sort_out(data, half, halvings + 1, result);
}

}  // namespace

AnalyticParts where_analytic(const scattering::Response& data, const Tile& tile) {
  if (!data.structure().is_dispersive) return {{tile}};
  AnalyticParts result;
  sort_out(data, tile, 0, result);
  return result;
}

}  // namespace waveport::resonance
