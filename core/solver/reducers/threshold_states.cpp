#include "core/solver/reducers/threshold_states.h"

#include <algorithm>
#include <set>

#include "core/common/numbers.h"

namespace waveport::solver {
namespace {

using scattering::RMatrix;

/// A pole whose squared trace is below this is a trapped mode that happens to lie there, and S does not see it.
constexpr double kLeastCoupling = 1e-10;
/// Rounding moves a pole by this share of the band.
constexpr double kPoleRounding = 1e-12;
/// The coarse discretisation's pole may be this many times as far off as the fine one's.
constexpr double kCoarseReach = 30;

/// The poles within `reach` of the threshold whose traces lie in its channels, the nearest first.
std::vector<int> candidates(const RMatrix& data, double threshold, double reach) {
  std::vector<int> poles;
  for (int m = 0; m < data.poles.size(); ++m) {
    if (std::abs(data.poles[m] - threshold) > reach) continue;
    double own = 0;
    for (int j = 0; j < count(data.channels); ++j)
      own += data.channels[j].threshold == threshold ? square(data.traces(m, j)) : 0;
    const double others = data.traces.row(m).head(count(data.channels)).squaredNorm() - own;
    if (own > kLeastCoupling && others <= reach / std::max(1.0, std::abs(threshold)) * own) poles.push_back(m);
  }
  std::ranges::sort(poles, {}, [&](int m) { return std::abs(data.poles[m] - threshold); });
  return poles;
}

void pin(RMatrix& data, int pole, double threshold) {
  data.poles[pole] = threshold;
  int channel = 0;
  for (int j = 0; j < count(data.channels); ++j) {
    if (data.channels[j].threshold == threshold) {
      channel = j;
    } else {
      data.traces(pole, j) = 0;
    }
  }
  data.threshold_states.push_back({pole, channel});
}

}  // namespace

void pin_threshold_states(RMatrix& fine, RMatrix& coarse, double tolerance, bool has_constant) {
  std::set<double> thresholds;
  for (const scattering::Channel& channel : fine.channels) {
    if (channel.threshold <= fine.band + fine.margin + tolerance * fine.band) thresholds.insert(channel.threshold);
  }
  // Only a straight end has a z that vanishes at its threshold.
  for (const scattering::Channel& channel : fine.channels) {
    if (!channel.termination->is_straight()) thresholds.erase(channel.threshold);
  }
  if (has_constant && fine.covers(0) && fine.terms() > 0 && coarse.terms() > 0) {
    thresholds.erase(0);
    for (RMatrix* data : {&fine, &coarse}) {
      int nearest = 0;
      data->poles.cwiseAbs().minCoeff(&nearest);
      data->poles[nearest] = 0;
      if (!data->channels.empty() && data->is_straight()) pin(*data, nearest, 0);
    }
  }
  for (const double threshold : thresholds) {
    const double scale = std::max(1.0, std::abs(threshold));
    const double rounding = kPoleRounding * (scale + fine.band);
    const double reach = tolerance * scale + rounding;
    const std::vector<int> ours = candidates(fine, threshold, reach);
    const std::vector<int> theirs = candidates(coarse, threshold, kCoarseReach * reach);
    for (int i = 0; i < std::min(count(ours), count(theirs)); ++i) {
      const double gap = std::abs(fine.poles[ours[i]] - threshold);
      if (gap > std::abs(coarse.poles[theirs[i]] - threshold) / 2 + rounding) break;
      pin(fine, ours[i], threshold);
      pin(coarse, theirs[i], threshold);
    }
  }
}

}  // namespace waveport::solver
