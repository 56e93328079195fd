#include "server/queries/insertion_loss.h"

#include <fmt/format.h>

#include "core/common/errors.h"
#include "core/studies/band_mean.h"
#include "server/queries/power_points.h"
#include "server/queries/power_sweep.h"

namespace waveport::server {
namespace {

constexpr double kPicowatt = 1e-12;
constexpr std::string_view kOther = "in the domain that it is compared with, ";

/// 10 log₁₀(first/second); nothing if either cannot be told from 0.
std::optional<v1::Estimate> ratio_in_decibels(const Delivered& first, const Delivered& second) {
  if (!(first.value > kLeastSignal * first.error && second.value > kLeastSignal * second.error)) return std::nullopt;
  v1::Estimate ratio;
  write(10 * std::log10(first.value / second.value) + 0.0,
        -10 * std::log10((1 - first.error / first.value) * (1 - second.error / second.value)) + 0.0, ratio);
  return ratio;
}

void check_options(const v1::PowerRequest& request) {
  if (!v1::Weighting_IsValid(request.weighting())) throw InvalidInput("weighting is not one that this server knows");
  if (request.weighting() != v1::WEIGHTING_NONE && request.bands() == v1::BANDS_NONE)
    throw InvalidInput("a weighted total is a sum over bands, so it needs octave or third-octave bands");
  const v1::Impedance& source = request.insertion().source_impedance();
  if (!(source.resistance() >= 0 && std::isfinite(source.resistance() + source.reactance())))
    throw InvalidInput("a source impedance must be finite, and its resistance must not be negative");
}

/// The same frequencies as a reply has, as the other domain is asked for them.
v1::Points same_points(const Problem& problem, const Problem& other, const v1::PowerRequest& request,
                       const v1::PowerReply& reply) {
  if (request.bands() != v1::BANDS_NONE) return request.points();
  v1::Points points;
  points.set_variable(request.points().variable());
  const double factor = problem.wave_speed() && other.wave_speed() ? *problem.wave_speed() / *other.wave_speed() : 1;
  for (const v1::PowerPoint& point : reply.points()) {
    points.add_values(point.has_frequency() ? point.frequency()
                      : point.has_k()       ? factor * point.k()
                                            : square(factor) * point.lam().re());
  }
  return points;
}

/// Does some work on the other domain, and says so if it fails.
void in_other(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    if (!error.is_of_the_domain()) throw;
    raise(error.fault(), fmt::format("{}{}", kOther, error.what()));
  }
}

void write_insertion_losses(const std::vector<Delivered>& with, const std::vector<Delivered>& without,
                            std::optional<double> decibels, v1::PowerReply& reply) {
  double worst = 0;
  for (int i = 0; v1::PowerPoint& point : *reply.mutable_points()) {
    if (const std::optional<v1::Estimate> loss = ratio_in_decibels(without[i], with[i])) {
      *point.mutable_insertion_loss() = *loss;
      worst = std::max(worst, loss->error());
    } else if (point.note().empty()) {
      point.set_note("too little power leaves for an insertion loss");
    }
    ++i;
  }
  if (!decibels || worst <= *decibels || !reply.tolerance_met()) return;
  reply.set_tolerance_met(false);
  reply.add_warnings(
      fmt::format("the tolerance of {:g} dB was not met: the worst insertion loss has an error of {:.2g} dB, where the "
                  "source resonates",
                  *decibels, worst));
}

Delivered weighted_sum(const v1::PowerReply& reply, const std::vector<Delivered>& powers) {
  Delivered sum{0, 0};
  for (int i = 0; const v1::PowerPoint& point : reply.points()) {
    const double weight = study::a_weight(std::sqrt(point.band().min() * point.band().max()));
    sum = {sum.value + weight * powers[i].value, sum.error + weight * powers[i].error};
    ++i;
  }
  return sum;
}

void write_total(const std::vector<Delivered>& with, const std::vector<Delivered>& without, v1::PowerReply& reply) {
  v1::WeightedTotal& total = *reply.add_totals();
  const Delivered sum = weighted_sum(reply, with);
  if (reply.unit() == v1::POWER_UNIT_SHARE) {
    const Delivered incoming = weighted_sum(reply, std::vector(with.size(), Delivered{1, 0}));
    if (const auto loss = ratio_in_decibels(incoming, sum)) *total.mutable_transmission_loss() = *loss;
  } else if (const auto level = ratio_in_decibels(sum, {reply.unit() == v1::POWER_UNIT_WATT ? kPicowatt : 1, 0})) {
    *total.mutable_level() = *level;
  }
  if (without.empty()) return;
  if (const auto loss = ratio_in_decibels(weighted_sum(reply, without), sum)) *total.mutable_insertion_loss() = *loss;
}

}  // namespace

void measure_power(Problem& problem, const v1::PowerRequest& request, v1::PowerReply& reply) {
  check_options(request);
  std::vector<Delivered> with;
  std::vector<Delivered> without;
  if (request.has_insertion()) {
    // The errors of the two add up.
    v1::Accuracy each = problem.asked_accuracy;
    if (each.has_decibels()) each.set_decibels(std::max(each.decibels() / 2, kLeastDecibels));
    Problem own(problem.engine, problem.call, problem.source(), each);
    std::optional<Problem> other;
    in_other([&] { other.emplace(problem.engine, problem.call, request.insertion().other(), each); });
    with = sweep_power(own, request, reply);
    v1::PowerRequest same = request;
    *same.mutable_points() = same_points(problem, *other, request, reply);
    v1::PowerReply compared;
    in_other([&] { without = sweep_power(*other, same, compared); });
    if (compared.unit() != reply.unit())
      throw InvalidInput("the two domains are not driven alike, so their powers differ in kind");
    for (const std::string& warning : compared.warnings()) reply.add_warnings(fmt::format("{}{}", kOther, warning));
    reply.set_tolerance_met(reply.tolerance_met() && compared.tolerance_met());
    reply.mutable_model()->set_cached(reply.model().cached() && compared.model().cached());
    write_insertion_losses(with, without, problem.decibels, reply);
  } else {
    with = sweep_power(problem, request, reply);
  }
  if (request.weighting() != v1::WEIGHTING_NONE) write_total(with, without, reply);
}

}  // namespace waveport::server
