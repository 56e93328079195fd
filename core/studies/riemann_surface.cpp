#include "core/studies/riemann_surface.h"

namespace waveport::study {

ChannelSet channels_of(const scattering::Model& model, const scattering::ThresholdSet& sheet) {
  ChannelSet flipped;
  for (const scattering::Channel& channel : model.fine->channels) {
    if (channel.is_listed() && names(sheet, channel)) flipped.emplace(channel.end, channel.mode);
  }
  return flipped;
}

std::optional<scattering::ThresholdSet> sheet_of(const scattering::Model& model, const ChannelSet& flipped) {
  std::set<int> indices;
  for (const scattering::Channel& channel : model.fine->channels) {
    if (channel.index > 0 && flipped.contains({channel.end, channel.mode})) indices.insert(channel.index);
  }
  const scattering::ThresholdSet sheet(indices.begin(), indices.end());
  return channels_of(model, sheet) == flipped ? std::optional(sheet) : std::nullopt;
}

double Crossing::distance(Complex a, Complex b) const {
  const double height = a.imag() + b.imag();
  const double x = std::clamp(std::lerp(a.real(), b.real(), height > 0 ? a.imag() / height : 0.5), from, to);
  return std::abs(a - x) + std::abs(b - x);
}

std::vector<Crossing> crossings(const scattering::Model& model, const ChannelSet& flipped) {
  std::vector<Crossing> result;
  ChannelSet toggled = flipped;
  for (const double threshold : model.thresholds()) {
    if (!result.empty()) result.back().to = threshold / square(model.size);
    for (const auto& channel : channels_of(model, {count(result) + 1})) {
      if (toggled.erase(channel) == 0) toggled.insert(channel);
    }
    result.push_back({toggled, threshold / square(model.size), kInfinity});
  }
  return result;
}

}  // namespace waveport::study
