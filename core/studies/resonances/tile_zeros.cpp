#include "core/studies/resonances/tile_zeros.h"

#include "core/scattering/sweep.h"

namespace waveport::resonance {
namespace {

/// So many contours are tried before a tile is given up.
constexpr int kAttempts = 4;
/// Two discretisations' roots are the same if they are within this many times the error, or this share of |λ|. Less
/// would raise doubts over broad resonances, which a model's error moves furthest.
constexpr double kReachPerError = 30, kLeastReach = 1e-3;
/// Neighbouring tiles place a root apart by up to this many times its noise, and this share of the band.
constexpr double kSlackPerNoise = 10, kSlackPerBand = 1e-13;
/// A determinant costs as much as this many points of a sweep, which share their vector registers.
constexpr std::size_t kPointsPerDeterminant = 32;

/// For each fine root, the index of its coarse partner or −1, the nearest pairs first.
std::vector<int> partners(const std::vector<Root>& fine, const std::vector<Root>& coarse) {
  std::vector<std::tuple<double, int, int>> pairs;
  for (int i = 0; i < count(fine); ++i) {
    for (int j = 0; j < count(coarse); ++j) pairs.emplace_back(std::abs(fine[i].z - coarse[j].z), i, j);
  }
  std::ranges::sort(pairs);
  std::vector<int> result(fine.size(), -1);
  std::vector<bool> taken(coarse.size());
  for (const auto& [distance, i, j] : pairs) {
    if (result[i] >= 0 || taken[j]) continue;
    result[i] = j;
    taken[j] = true;
  }
  return result;
}

class RootPairing {
 public:
  RootPairing(const scattering::Model& model, const Tile& tile, double tolerance)
      : model_(model), tile_(tile), tolerance_(tolerance) {}

  TileZeros compare(const Roots& fine, const Roots& coarse) {
    for (const Roots* roots : {&fine, &coarse}) {
      for (const Box& box : roots->doubtful) {
        const Box place{tile_.chart.lambda(box.low), tile_.chart.lambda(box.high)};
        doubt(tile_.chart.at_threshold ? tile_.owned : place, "fewer zeros were found than were counted");
      }
    }
    const std::vector<int> partner = partners(fine.found, coarse.found);
    std::vector<bool> confirmed(coarse.found.size());
    for (int i = 0; i < count(fine.found); ++i) {
      const Root& root = fine.found[i];
      if (partner[i] < 0 || !agree(root, coarse.found[partner[i]])) {
        unconfirmed(root);
        continue;
      }
      confirmed[partner[i]] = true;
      keep(describe(model_, tile_.chart, root, coarse.found[partner[i]]), root);
    }
    for (int j = 0; j < count(coarse.found); ++j) {
      if (!confirmed[j]) unconfirmed(coarse.found[j]);
    }
    return std::move(result_);
  }

 private:
  /// Roots further apart than this are not the same root. A model that missed its tolerance is judged by its error.
  [[nodiscard]] double reach(const Root& root) const {
    return std::max(kLeastReach, kReachPerError * std::max(tolerance_, model_.error)) *
           std::max(1.0, std::abs(tile_.chart.lambda(root.z)));
  }

  [[nodiscard]] bool agree(const Root& a, const Root& b) const {
    return std::abs(tile_.chart.lambda(a.z) - tile_.chart.lambda(b.z)) <= reach(a);
  }

  void doubt(const Box& box, const std::string& reason) {
    const Box part = box.within(tile_.owned);
    if (!part.is_empty()) result_.doubts.emplace_back(part, reason);
  }

  /// A root just inside one discretisation's contour may be just outside the other's, which matters only if it
  /// could be in the tile.
  void unconfirmed(const Root& root) {
    if (!tile_.core.grown(std::min(tile_.margin, tile_.below) / 3).contains(root.z)) return;
    const Complex lambda = tile_.chart.lambda(root.z);
    doubt(Box{lambda, lambda}.grown(reach(root)), "a zero of one discretisation is not in the other");
  }

  void keep(const std::optional<Zero>& zero, const Root& root) {
    if (!zero) return;
    const double noise = kSlackPerNoise * root.noise * (tile_.chart.at_threshold ? 2 * std::abs(root.z) : 1);
    const double slack = noise + kSlackPerBand * model_.fine->band;
    if (tile_.owned.grown(slack).contains(zero->lambda)) result_.zeros.emplace_back(*zero, slack);
  }

  const scattering::Model& model_;
  const Tile& tile_;
  double tolerance_;
  TileZeros result_;
};

}  // namespace

TileZeros survey(const scattering::Model& model, const Tile& tile, double tolerance,
                 const std::function<void()>& heartbeat) {
  const std::size_t interval = 1 + scattering::slice_length(model, {}) / kPointsPerDeterminant;
  std::size_t evaluations = 0;
  const auto determinant = [&](const scattering::Response& data) -> Analytic {
    return [&, data = &data](Complex z) {
      if (evaluations++ % interval == 0) heartbeat();
      return tile.chart.determinant(*data, z);
    };
  };
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const std::optional<Roots> fine = find_roots(determinant(*model.fine), tile.contour(attempt));
    if (!fine) continue;
    const std::optional<Roots> coarse = find_roots(determinant(*model.coarse), tile.contour(attempt), fine->found);
    if (coarse) return RootPairing(model, tile, tolerance).compare(*fine, *coarse);
  }
  return {{}, {{tile.owned, "the determinant is lost in rounding, so its zeros could not be counted"}}};
}

}  // namespace waveport::resonance
