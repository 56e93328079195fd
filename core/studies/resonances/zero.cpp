#include "core/studies/resonances/zero.h"

#include <algorithm>
#include <utility>

#include "core/scattering/misfit.h"
#include "core/scattering/response.h"

namespace waveport::resonance {
namespace {

/// Off the axis the errors of the cells and of the modes have any phase, and may cancel in the difference by chance.
/// The fine discretisation is not expected to be better than this share of the model's error, or than all of it where a
/// closed channel is flipped, which multiplies errors.
constexpr double kLeastShare = 0.1;
/// The reductions stop once their poles are within about this share of the tolerance. Both may then be off alike,
/// which their difference cannot show.
constexpr double kReductionShare = 0.02;
/// Rounding moves a zero by these shares of |λ| and of the band.
constexpr double kRoundingOfZero = 1e-13, kRoundingOfBand = 1e-14;
/// Green's identity gives Im λ only if it agrees with Newton's method to this many times that one's noise and
/// rounding, and if its norm has not cancelled to less than this share of its terms.
constexpr double kAgreement = 100, kLeastNormShare = 1e-4;
/// A root is the threshold itself if its k is within this many times its error of 0, or within rounding.
constexpr double kThresholdErrors = 3, kRoundingOfK = 1e-11;
/// A zero is broad, and needs no such care, past this share of |λ| and this many times its error from the axis.
constexpr double kBroadShare = 1e-4, kBroadErrors = 100;
/// No mesh couples a trapped mode to the channels by less than this, and a width is real only past this many times the
/// square of the coupling. A smaller factor would find narrower resonances, and invent some.
constexpr double kLeastCoupling = 1e-12, kFalseWidths = 10;
/// A width is worth a finer model if it is known to worse than this share, unless it is below this share of |λ|.
constexpr double kWidthShare = 0.01, kLeastRefinedWidth = 1e-14;
/// A real zero leaks if its share in the open channels is this many times the square of the coupling, and did not fall
/// by this factor from the coarse discretisation, as an error would.
constexpr double kLeakPerCoupling = 1e3, kFallOfError = 30;

bool flips_closed_channel(const scattering::Model& model, const Chart& chart, Complex lambda) {
  return std::ranges::any_of(model.fine->channels, [&](const scattering::Channel& channel) {
    return names(chart.sheet, channel) && !channel.is_open(lambda.real());
  });
}

Kind lossy_kind(const scattering::Model& model, const Chart& chart, const Zero& zero) {
  int open = 0;
  int incoming = 0;
  for (const scattering::Channel& channel : model.fine->channels) {
    if (!channel.is_open(zero.lambda.real()) || channel.termination->is_load()) continue;
    ++open;
    if (names(chart.sheet, channel) != chart.is_mirrored) ++incoming;
  }
  const bool is_virtual = flips_closed_channel(model, chart, zero.lambda);
  if (open > 0) return incoming == open && !is_virtual ? Kind::kAbsorbed : Kind::kResonance;
  if (std::abs(zero.lambda.imag()) > zero.error) return Kind::kResonance;
  return is_virtual ? Kind::kVirtualState : Kind::kTrappedMode;
}

struct Leak {
  double im;     ///< Im λ.
  double share;  ///< Σ |w|² over the open and flipped channels, for a field of unit norm.
};

/// Green's identity for the null state is exact:
///
///     Im λ · (1 + Σ_closed |w|² ‖O‖²) = −Σ_open Im z |w|²,     with ‖O‖ the norm of a wave beyond its cut.
///
/// It gives a tiny Im λ to full relative accuracy, where Newton's method leaves only rounding.
Leak leak_of(const scattering::Response& data, const Chart& chart, const Root& root) {
  // A hair off the root, so that the system is not exactly singular.
  const Complex z = root.z * (1 + 2 * kRounding) + Complex(0, kRounding * kRounding);
  const scattering::SheetPoint point = chart.point(data, z);
  const scattering::Matching::State state = data.match(point)->null_state();
  const Complex lambda = chart.lambda(root.z);
  Leak leak{lambda.imag(), 0};
  double flux = 0;
  double norm = 1;
  double norm_terms = 1;
  const Eigen::VectorXcd on_axis = data.log_derivatives(point.k.real().cast<Complex>());
  for (int j = 0; j < point.k.size(); ++j) {
    const scattering::Channel& channel = data.channels[j];
    const double weight = std::norm(state.traces[j]);
    const bool open = std::abs(point.k[j].real()) > std::abs(point.k[j].imag());
    // Most harmonics of a space store far more than they radiate, so the two are parted at the real k.
    const bool is_parted = open && !channel.termination->is_straight();
    if (open || names(chart.sheet, channel))
      leak.share += is_parted ? weight * std::abs(on_axis[j].imag() / point.k[j].real()) : weight;
    if (open) flux -= is_parted ? weight * on_axis[j].imag() : (std::conj(state.traces[j]) * state.fluxes[j]).imag();
    const double beyond = open && !is_parted ? 0
                                             : weight * channel.termination->norm_beyond(
                                                            channel, is_parted ? point.k[j].real() : point.k[j]);
    norm += beyond;
    norm_terms += std::abs(beyond);
  }
  const double newton_noise =
      kAgreement * (root.noise * (chart.at_threshold ? 2 * std::abs(root.z) : 1) + kRoundingOfBand * data.band);
  if (std::abs(norm) > kLeastNormShare * norm_terms && std::abs(flux / norm - lambda.imag()) <= newton_noise)
    leak.im = flux / norm;
  return leak;
}

}  // namespace

double false_width(double coupling) { return kFalseWidths * square(coupling); }

std::optional<Zero> describe(const scattering::Model& model, const Chart& chart, const Root& fine, const Root& coarse) {
  const double shift = model.error_factor * std::abs(fine.z - coarse.z) + fine.noise;
  if (chart.at_threshold &&
      (std::abs(fine.z) <= kThresholdErrors * shift + kRoundingOfK || fine.z.real() + fine.z.imag() < 0)) {
    return std::nullopt;
  }
  Zero zero{.lambda = chart.lambda(fine.z), .sheet = chart.sheet};
  const double scale = std::max(1.0, std::abs(zero.lambda));
  const double rounding = kRoundingOfZero * scale + kRoundingOfBand * model.fine->band;
  zero.error = shift * (chart.at_threshold ? std::abs(fine.z) + std::abs(coarse.z) : 1) + rounding;
  zero.error += scale * scattering::misfit_in_zero(model, std::abs(zero.lambda));
  zero.im_error = zero.error;
  const double of_reduction = kReductionShare * model.validity.tolerance * scale;
  if (!model.fine->structure().is_self_adjoint ||
      std::abs(zero.lambda.imag()) > kBroadShare * scale + kBroadErrors * zero.error) {
    const double share = flips_closed_channel(model, chart, zero.lambda) ? 1 : kLeastShare;
    zero.error = zero.im_error =
        std::max({zero.error, of_reduction, share * std::min(model.error, model.validity.tolerance) * scale});
    if (model.fine->structure().is_self_adjoint) return zero.lambda.imag() > 0 ? std::optional(zero) : std::nullopt;
    zero.kind = lossy_kind(model, chart, zero);
    if (zero.lambda.imag() < -zero.error) return std::nullopt;
    // One that may lie on the axis is kept on this side of it.
    if (zero.lambda.imag() <= 0 || zero.kind == Kind::kTrappedMode || zero.kind == Kind::kVirtualState)
      zero.lambda.imag(0);
    return zero;
  }

  // A mesh that lacks the domain's symmetry couples a trapped mode to open channels by about its own error, which
  // gives it the square of that as a false width.
  const Leak leak = leak_of(*model.fine, chart, fine);
  const Leak check = leak_of(*model.coarse, chart, coarse);
  const double coupling = std::max({model.error, zero.error / scale, kLeastCoupling});
  const double least_width = false_width(coupling) * scale;
  const double change = std::abs(leak.im - check.im);
  const double shown = std::exchange(zero.error, std::max(zero.error, of_reduction));
  zero.im_error = std::min(shown, change + coupling * std::abs(leak.im));
  if (std::abs(leak.im) > std::max(least_width, 2 * change)) {
    if (leak.im < 0) return std::nullopt;
    zero.lambda.imag(leak.im);
    zero.width_in_doubt = zero.im_error > kWidthShare * leak.im && leak.im > kLeastRefinedWidth * scale &&
                          model.tuning().requests.refines_widths;
    return zero;
  }
  zero.lambda.imag(0);
  zero.im_error = std::max(least_width, std::min(shown, 2 * change));
  zero.width_in_doubt = std::abs(leak.im) > least_width;
  const bool leaks = leak.share > kLeakPerCoupling * square(coupling) && leak.share > check.share / kFallOfError &&
                     !zero.width_in_doubt;
  zero.kind = leaks ? Kind::kVirtualState : Kind::kTrappedMode;
  return zero;
}

}  // namespace waveport::resonance
