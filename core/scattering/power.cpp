#include "core/scattering/power.h"

namespace waveport::scattering {
namespace {

/// A wave is judged at so many points, of which this share must meet the tolerance. With more, a whole window is
/// refined where a few points would do.
constexpr int kJudgedWaves = 40;
constexpr double kShareOfWavesThatMeets = 0.9;

}  // namespace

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

std::vector<double> errors_of_wave(const Model& model, const std::vector<Complex>& points) {
  const Wave& wave = *model.validity.incoming;
  std::vector<double> errors;
  for (const Block& block : sweep(model, {.incoming = wave}, points)) {
    for (const WavePowers& found : block.waves) {
      const double of_amplitude = wave.is_relative ? Passed(found.powers, wave.end).relative_error() / 2 : 0;
      errors.push_back(std::min(std::max(found.error, of_amplitude), 1.0));
    }
  }
  std::ranges::sort(errors);
  return errors;
}

double error_of_wave(const Model& model) {
  const Interval range = *model.validity.window;
  std::vector<Complex> points(range.width() > 0 ? kJudgedWaves : 1);
  for (int i = 0; i < count(points); ++i)
    points[i] = std::lerp(range.low, range.high, (i + 0.5) / kJudgedWaves) / square(model.size);
  const std::vector<double> errors = errors_of_wave(model, points);
  // A wave that is closed throughout has no answer to be wrong.
  return errors.empty() ? kRounding : errors[static_cast<std::size_t>(kShareOfWavesThatMeets * count(errors))];
}

std::optional<int> place_in(const Model& model, const Block& block, int end, int mode) {
  for (int place = 0; place < count(block.channels); ++place) {
    const Channel& channel = model.fine->channels[block.channels[place]];
    if (channel.end == end && channel.mode == mode) return place;
  }
  return std::nullopt;
}

}  // namespace waveport::scattering
