#include "core/common/formula/breaks.h"

#include <algorithm>
#include <deque>

namespace waveport::law {
namespace {

/// A piece is smooth if a polynomial of this degree follows every subexpression to this share of its size. A smaller
/// share finds weaker lines, and makes more breaks around each.
constexpr int kDegree = 12;
constexpr double kMisfit = 1e-8;
/// No piece is narrower than this share of k. Nearer to a pole, rounding would pass for roughness.
constexpr double kNarrowestPiece = 1e-7;
/// A range that reaches 0 is followed down to this share of its top.
constexpr double kLowestShare = 1e-6;
/// A law that oscillates without end is divided only so often in each octave.
constexpr int kMostDivisions = 2000;

/// The value of every node of a formula's tree at one k.
using NodeValues = std::vector<Complex>;

class Breaker {
 public:
  Breaker(const Formula& law, const std::array<double, 3>& point) : law_(law), point_(point) {}

  /// The argument of a table is a multiple of k.
  [[nodiscard]] std::vector<double> rows() const {
    std::vector<double> places;
    static_cast<void>(law_.at(1, point_, [&](const Formula::Node& node, Complex argument, Complex /*value*/) {
      if (!node.table) return;
      for (const double place : node.table->places) places.push_back(place / argument.real());
    }));
    return places;
  }

  /// Halves a piece that has no row inside until its parts are smooth, the widest first.
  void divide(double low, double high, std::vector<double>& breaks) const {
    std::deque<std::pair<double, double>> pieces{{low, high}};
    std::vector<double> sizes;
    for (int divisions = 0; !pieces.empty() && divisions < kMostDivisions; pieces.pop_front()) {
      const auto [from, to] = pieces.front();
      if (to - from < kNarrowestPiece * to || is_smooth(from, to, sizes)) continue;
      breaks.push_back((from + to) / 2);
      pieces.insert(pieces.end(), {{from, breaks.back()}, {breaks.back(), to}});
      ++divisions;
    }
  }

 private:
  [[nodiscard]] NodeValues values_at(double k) const {
    NodeValues values;
    static_cast<void>(law_.at(k, point_, [&](const Formula::Node& /*node*/, Complex /*argument*/, Complex value) {
      values.push_back(value);
    }));
    return values;
  }

  /// A line such as exp(−u²) has no tails for samples to see, but it lies where its u passes zero. So a piece is also
  /// tried wherever the modulus of a node has a deep minimum. This adds those places.
  void add_centres(const std::vector<double>& places, const std::vector<NodeValues>& samples, std::size_t node,
                   std::vector<double>& centres) const {
    constexpr int kSections = 60;  // Each keeps two thirds, so these leave 3e-11 of the piece.
    const auto modulus = [&](int j) { return j < 0 || j > kDegree ? kInfinity : std::abs(samples[j][node]); };
    double most = 0;
    for (int j = 0; j <= kDegree; ++j) most = std::max(most, modulus(j));
    for (int j = 0; j <= kDegree; ++j) {
      if (!(modulus(j) < modulus(j - 1) && modulus(j) <= modulus(j + 1) && 8 * modulus(j) < most)) continue;
      double from = places[std::max(j - 1, 0)];
      double to = places[std::min(j + 1, kDegree)];
      for (int section = 0; section < kSections; ++section) {
        const double third = (to - from) / 3;
        std::abs(values_at(from + third)[node]) < std::abs(values_at(to - third)[node]) ? to -= third : from += third;
      }
      centres.push_back(from);
    }
  }

  /// Interpolates at Chebyshev points, and tries the result between them and at the centres. `sizes` has the largest
  /// that each node has been in the first piece, so that tails which have died away count for nothing.
  [[nodiscard]] bool is_smooth(double low, double high, std::vector<double>& sizes) const {
    const auto place = [&](double j) {
      return std::lerp(low, high, (1 - std::cos(kPi * (j + 0.5) / (kDegree + 1))) / 2);
    };
    std::vector<double> places;
    std::vector<NodeValues> samples;
    std::vector<double> tests{low, high};
    for (int j = 0; j <= kDegree; ++j) {
      samples.push_back(values_at(places.emplace_back(place(j))));
      if (j > 0) tests.push_back(place(j - 0.5));
    }
    const bool is_first = sizes.empty();
    sizes.resize(samples[0].size());
    for (std::size_t node = 0; node < sizes.size(); ++node) add_centres(places, samples, node, tests);
    bool fits = true;
    for (const double k : tests) {
      const NodeValues values = values_at(k);
      for (std::size_t node = 0; node < sizes.size(); ++node) {
        Complex sum = 0;
        double weights = 0;
        double size = sizes[node];
        for (int j = 0; j <= kDegree; ++j) {
          const double weight = (j % 2 == 0 ? 1 : -1) * std::sin(kPi * (j + 0.5) / (kDegree + 1)) / (k - places[j]);
          sum += weight * samples[j][node];
          weights += weight;
          size = std::max(size, std::abs(samples[j][node]));
        }
        fits = fits && !(std::abs(sum / weights - values[node]) > kMisfit * size);
        size = std::max(size, std::abs(values[node]));
        if (is_first && std::isfinite(size)) sizes[node] = size;
      }
    }
    return fits;
  }

  const Formula& law_;
  const std::array<double, 3>& point_;
};

}  // namespace

std::vector<double> breaks_of(const Formula& law, double low, double high, const std::array<double, 3>& point) {
  low = std::max(low, kLowestShare * high);
  if (!law.uses("k") || !(low < high)) return {};
  const Breaker breaker(law, point);
  std::vector<double> breaks = breaker.rows();
  std::erase_if(breaks, [&](double k) { return !(k > low && k < high); });
  // Laws are singular at 0, so they are judged by octaves.
  std::vector<double> edges = breaks;
  for (int octave = 0; std::ldexp(high, -octave) > low; ++octave) edges.push_back(std::ldexp(high, -octave));
  edges.push_back(low);
  std::ranges::sort(edges);
  for (int i = 1; i < count(edges); ++i) breaker.divide(edges[i - 1], edges[i], breaks);
  std::ranges::sort(breaks);
  breaks.erase(std::unique(breaks.begin(), breaks.end()), breaks.end());
  return breaks;
}

}  // namespace waveport::law
