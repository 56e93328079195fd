#include "core/scattering/power.h"

namespace waveport::scattering {

Powers powers_at(const Model& model, const Block& block, std::size_t point, std::optional<int> incoming) {
  const int ends = count(model.ends);
  Powers result{Eigen::MatrixXd::Zero(ends + 1, incoming ? 1 : ends)};
  result.errors = result.values;
  const auto end_of = [&](int place) { return model.fine->channels.at(block.channels[place]).end; };
  for (int in = 0; in < count(block.channels); ++in) {
    if (incoming && in != *incoming) continue;
    const int column = incoming ? 0 : end_of(in);
    for (int out = 0; out < count(block.channels); ++out) {
      const double modulus = std::abs(entry_of(block, point, out, in));
      result.values(end_of(out), column) += square(modulus);
      result.errors(end_of(out), column) += error_of_square(modulus, block.matrices[0].errors[point]);
    }
    if (block.losses.errors.empty()) continue;
    result.values(ends, column) += block.losses.absorbed[point * block.channels.size() + in];
    result.errors(ends, column) += block.losses.errors[point];
  }
  return result;
}

std::optional<int> place_in(const Model& model, const Block& block, int end, int mode) {
  for (int place = 0; place < count(block.channels); ++place) {
    const Channel& channel = model.fine->channels[block.channels[place]];
    if (channel.end == end && channel.mode == mode) return place;
  }
  return std::nullopt;
}

}  // namespace waveport::scattering
