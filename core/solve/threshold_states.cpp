#include "core/solve/threshold_states.h"

#include <algorithm>
#include <set>

#include "core/common/numbers.h"

namespace waveport::solve {
namespace {

using scattering::EigenData;

/// The poles within `reach` of the threshold whose traces lie in its channels, the nearest first.
std::vector<int> candidates(const EigenData& data, double threshold, double reach) {
  std::vector<int> poles;
  for (int m = 0; m < data.poles.size(); ++m) {
    if (std::abs(data.poles[m] - threshold) > reach) continue;
    double own = 0;
    for (int j = 0; j < count(data.channels); ++j)
      own += data.channels[j].threshold == threshold ? square(data.traces(m, j)) : 0;
    const double others = data.traces.row(m).squaredNorm() - own;
    if (own > 1e-10 && others <= reach / std::max(1.0, std::abs(threshold)) * own) poles.push_back(m);
  }
  std::ranges::sort(poles, {}, [&](int m) { return std::abs(data.poles[m] - threshold); });
  return poles;
}

void pin(EigenData& data, int pole, double threshold) {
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

void pin_threshold_states(scattering::Model& model, bool has_constant) {
  std::set<double> thresholds;
  for (const scattering::Channel& channel : model.fine.channels) {
    if (channel.threshold <= model.fine.band) thresholds.insert(channel.threshold);
  }
  if (has_constant) {
    thresholds.erase(0);
    for (EigenData* data : {&model.fine, &model.coarse}) {
      data->poles[0] = 0;
      if (!data->channels.empty()) pin(*data, 0, 0);
    }
  }
  for (const double threshold : thresholds) {
    const double scale = std::max(1.0, std::abs(threshold));
    const double rounding = 1e-13 * (scale + model.fine.band);
    const double reach = model.coverage.tolerance * scale + rounding;
    const std::vector<int> fine = candidates(model.fine, threshold, reach);
    const std::vector<int> coarse = candidates(model.coarse, threshold, 30 * reach);
    for (int i = 0; i < std::min(count(fine), count(coarse)); ++i) {
      const double gap = std::abs(model.fine.poles[fine[i]] - threshold);
      if (gap > std::abs(model.coarse.poles[coarse[i]] - threshold) / 2 + rounding) break;
      pin(model.fine, fine[i], threshold);
      pin(model.coarse, coarse[i], threshold);
    }
  }
}

}  // namespace waveport::solve
