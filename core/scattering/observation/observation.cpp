#include "core/scattering/observation/observation.h"

#include "core/scattering/observation/drive.h"

namespace waveport::scattering {
namespace {

/// The difference of a few numbers may vanish by chance. The fine discretisation is not expected to be better than this
/// share of the model's error.
constexpr double kShareOfModelError = 0.1;
/// Errors of either sign partly cancel in a single value, as they do not in all the entries of S. In seeded trials the
/// plain difference fell short by up to 2.4 times.
constexpr double kSingleValueSafety = 2.5;
/// A field that is this many times the usual one, and is not known to a factor of two, is that of a trapped mode.
constexpr double kLoudestField = 1e4;

double largest_of(const auto& entries) {
  return entries.size() == 0 ? 0 : entries.allFinite() ? std::sqrt(entries.cwiseAbs2().maxCoeff()) : kInfinity;
}

}  // namespace

Observation::Observation(const Model& model, const Experiment& experiment, Reading fine, const Reading& coarse,
                         double doubt)
    : Reading(std::move(fine)) {
  doubt += kShareOfModelError * std::min(model.error, model.validity.tolerance);
  const double factor = kSingleValueSafety * model.error_factor;
  const auto error_of = [&](const auto& ours, const auto& theirs, double usual, double share_of_amplitude) {
    if (ours.size() == 0) return 0.0;
    const double size = std::max({largest_of(ours), usual, kTiny});
    const double error = factor * largest_of(ours - theirs) + doubt * size / share_of_amplitude;
    relative_error = std::isfinite(error) ? std::max(relative_error, share_of_amplitude * error / size) : kInfinity;
    if (!std::isfinite(error) || (size > kLoudestField * usual && error > size / 2))
      note = "λ is at a trapped mode that is excited, where a lossless domain has no answer";
    return error;
  };
  probe_error = error_of(at_probes, coarse.at_probes, usual_field, 1);
  pattern_error = error_of(pattern, coarse.pattern, usual_pattern, 1);
  if (!experiment.with_powers) return;
  given_error = error_of(given, coarse.given, usual_power, 0.5);
  error_of(powers, coarse.powers, usual_power, 0.5);
  // A faint power has an error of its own size.
  const double faintest = doubt * std::sqrt(std::max(usual_power, powers.maxCoeff()));
  power_errors = factor * (powers - coarse.powers).cwiseAbs() + powers.unaryExpr([&](double power) {
    return power == 0 ? 0 : error_of_square(std::sqrt(std::abs(power)), faintest);
  });
  if (!model.parts.empty()) power_errors.bottomRows(1).array() += faintest * std::sqrt(usual_power);
  ratio_errors = factor * (ratios - coarse.ratios).cwiseAbs() + doubt * ratios.cwiseAbs().cwiseMax(1.0);
  if (pattern.size() == 0) error_of(ratios, coarse.ratios, 1, 1);
  if (experiment.is_relative)
    relative_error =
        std::max(relative_error, Passed({powers, power_errors}, experiment.excitation.end).relative_error() / 2);
}

std::string_view why_unobserved(const Response& data, const Experiment& experiment, double lambda) {
  using Kind = Excitation::Kind;
  const Excitation& excitation = experiment.excitation;
  const auto is_open = [&](int end, int mode) {
    return std::ranges::any_of(channels_of_end(data, end),
                               [&](const Channel& channel) { return channel.mode == mode && channel.is_open(lambda); });
  };
  if (excitation.kind != Kind::kSources && excitation.kind != Kind::kEveryEnd &&
      !is_open(excitation.end, excitation.mode))
    return kClosedNote;
  if (!experiment.directions.empty() && !is_open(experiment.space, 1)) return "no wave travels in the space at this λ";
  if (std::ranges::contains(data.channels, lambda, &Channel::threshold))
    return "λ is a threshold, where a lossless guide has no answer; ask for a λ beside it";
  return {};
}

}  // namespace waveport::scattering
