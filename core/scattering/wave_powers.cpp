#include "core/scattering/wave_powers.h"

namespace waveport::scattering {

Passed::Passed(const Powers& powers, int own_end) {
  for (int end = 0; end + 1 < powers.values.rows(); ++end) {
    if (end == own_end) continue;
    value += powers.values(end, 0);
    error += powers.errors(end, 0);
  }
}

double Passed::relative_error() const {
  return value + error <= square(kFaintestWave) ? 0 : error / std::max(value, square(kFaintestWave));
}

double passed_amplitude(const Model& model, const std::vector<int>& channels, std::span<const Complex> entries,
                        int own_end) {
  double power = 0;
  for (int i = 0; i < count(channels); ++i)
    power += model.fine->channels[channels[i]].end == own_end ? 0 : std::norm(entries[i]);
  return std::sqrt(power);
}

WavePowers wave_powers(const Model& model, const std::vector<int>& channels, int place, const Column& fine,
                       const Column& coarse, const Doubts& doubts) {
  const int ends = count(model.ends);
  const int own_end = model.fine->channels[channels[place]].end;
  WavePowers result{{Eigen::MatrixXd::Zero(ends + 1, 1), Eigen::MatrixXd::Zero(ends + 1, 1)}, fine.entries[place]};
  auto& [values, errors] = result.powers;
  std::vector<double> changes(ends);
  std::vector<bool> is_open(ends);
  for (int i = 0; i < count(channels); ++i) {
    const int end = model.fine->channels[channels[i]].end;
    const double change = model.error_factor * std::abs(fine.entries[i] - coarse.entries[i]);
    values(end) += std::norm(fine.entries[i]);
    changes[end] += square(change);
    is_open[end] = true;
    result.error = std::max(result.error, change + doubts.reflected);
  }
  for (int end = 0; end < ends; ++end) {
    const double doubt = end == own_end ? doubts.reflected : doubts.passed;
    if (is_open[end]) errors(end) = error_of_square(std::sqrt(values(end)), std::sqrt(changes[end]) + doubt);
  }
  if (model.parts.empty()) return result;
  values(ends) = fine.absorbed;
  // One real difference may vanish by chance, so the error of S is counted too.
  errors(ends) =
      std::max(model.error_factor * std::abs(fine.absorbed - coarse.absorbed) + 2 * doubts.reflected, result.error);
  return result;
}

}  // namespace waveport::scattering
