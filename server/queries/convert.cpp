#include "server/queries/convert.h"

#include <fmt/format.h>

#include <set>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/planning/experiments.h"
#include "proto/blocks.h"
#include "server/queries/point_list.h"

namespace waveport::server {
namespace {

void check_interval(double low, double high, std::string_view name) {
  if (!std::isfinite(low) || !std::isfinite(high))
    throw InvalidInput(fmt::format("the range of {} is not finite", name));
  if (low < high) return;
  throw InvalidInput(fmt::format("the range {:g}:{:g} of {} is {}", low, high, name,
                                 low == high ? "empty" : "reversed; give the smaller end first"));
}

}  // namespace

scattering::ThresholdSet read_thresholds(const v1::ThresholdSet& set, std::string_view field) {
  const std::set<int> indices(set.indices().begin(), set.indices().end());
  for (const int index : indices) {
    if (index < 1) throw InvalidInput(fmt::format("{}: thresholds count from 1, but one is {}", field, index));
    limits::kThresholdIndex.check(index, fmt::format("is a threshold index in {}", field));
  }
  return {indices.begin(), indices.end()};
}

std::vector<scattering::ThresholdSet> read_sheets(const google::protobuf::RepeatedPtrField<v1::ThresholdSet>& sheets) {
  limits::kSheets.check(sheets.size(), "sheets");
  std::vector<scattering::ThresholdSet> result;
  for (const v1::ThresholdSet& sheet : sheets) result.push_back(read_thresholds(sheet, "sheet"));
  return result;
}

resonance::Box read_interval(double low, double high) {
  check_interval(low, high, "Re λ");
  return {low, high};
}

resonance::Box read_interval(const v1::EigenvaluesRequest& request, std::optional<double> wave_speed) {
  if (!request.has_interval()) return read_interval(request.re_min(), request.re_max());
  if (request.re_min() != 0 || request.re_max() != 0)
    throw InvalidInput("give either an interval or re_min and re_max");
  const v1::Interval& interval = request.interval();
  const v1::Variable variable = interval.variable();
  check_interval(interval.min(), interval.max(),
                 variable == v1::VARIABLE_FREQUENCY ? "the frequency"
                 : variable == v1::VARIABLE_K       ? "k"
                                                    : "Re λ");
  if (variable != v1::VARIABLE_LAMBDA && interval.min() < 0) {
    throw InvalidInput("k and the frequency must not be negative; give a range that reaches below zero as λ");
  }
  v1::Points ends;
  ends.set_variable(variable);
  ends.add_values(interval.min());
  ends.add_values(interval.max());
  const PointList list(ends, wave_speed);
  return read_interval(list.lowest(), list.highest());
}

resonance::Box read_region(const v1::Region& region) {
  check_interval(region.re_min(), region.re_max(), "Re λ");
  // The real axis alone is a region too: it holds the trapped modes and the virtual states.
  if (region.im_min() != 0 || region.im_max() != 0) check_interval(region.im_min(), region.im_max(), "Im λ");
  return {{region.re_min(), region.im_min()}, {region.re_max(), region.im_max()}};
}

scattering::Window window_of(const resonance::Box& region) {
  return {{region.low.real(), region.high.real()}, region.folded().high.imag()};
}

void check_range(const v1::Range& range, std::string_view field) {
  if (range.count() < 1)
    throw InvalidInput(fmt::format("{}: the count must be at least 1, but is {}", field, range.count()));
  if (!std::isfinite(range.start() + range.stop() + range.start_im() + range.stop_im())) {
    throw InvalidInput(fmt::format("{}: the range is not finite", field));
  }
  if (range.logarithmic() &&
      (std::min(range.start(), range.stop()) <= 0 || range.start_im() != 0 || range.stop_im() != 0))
    throw InvalidInput(fmt::format("{}: both ends of a logarithmic range must be real and positive", field));
}

std::vector<double> read_values(const v1::Range& range) {
  check_range(range, "values");
  limits::kTrackValues.check(static_cast<double>(range.count()), "values of the parameter");
  if (range.start_im() != 0 || range.stop_im() != 0) throw InvalidInput("values: a parameter must be real");
  if (range.count() > 1 && range.start() == range.stop()) throw InvalidInput("values: the range is empty");
  std::vector<double> values(range.count());
  for (int i = 0; i < count(values); ++i) values[i] = v1::range_value(range, i);
  return values;
}

Port read_port(const v1::Port& port, const std::vector<std::string>& ends) {
  const std::optional<int> end = port.end().empty() && !ends.empty() ? 0 : planning::find_end(ends, port.end());
  if (!end) throw InvalidInput("there is no end " + in_quotes(port.end()) + suggestion(port.end(), ends));
  if (port.mode() < 0) throw InvalidInput("modes count from 1");
  return {*end, std::max(port.mode(), 1)};
}

int depth_of(const std::vector<scattering::ThresholdSet>& sets) {
  int depth = 0;
  for (const scattering::ThresholdSet& set : sets) depth = std::max(depth, set.empty() ? 0 : set.back());
  return depth;
}

scattering::SweepQuery read_sweep(const v1::ThresholdSet& sheet, const v1::ThresholdSet* thresholds) {
  scattering::SweepQuery query{.sheet = read_thresholds(sheet, "sheet")};
  if (!query.sheet.empty()) query.block = query.sheet;
  if (thresholds != nullptr && !thresholds->indices().empty()) query.block = read_thresholds(*thresholds, "thresholds");
  return query;
}

int depth_of(const scattering::SweepQuery& query) {
  return depth_of({query.sheet, query.block.value_or(scattering::ThresholdSet{})});
}

void write(Complex value, v1::Complex& out) {
  out.set_re(value.real());
  out.set_im(value.imag() + 0.0);
}

void write(const resonance::Box& region, v1::Region& out) {
  out.set_re_min(region.low.real());
  out.set_re_max(region.high.real());
  out.set_im_min(region.low.imag());
  out.set_im_max(region.high.imag());
}

void write(const scattering::Model& model, const scattering::Channel& channel, v1::Channel& out) {
  out.set_end(model.ends[channel.end]);
  out.set_mode(channel.mode);
  out.set_threshold(channel.threshold / square(model.size));
}

void write(const scattering::Model& model, const resonance::Zero& zero, v1::Resonance& out) {
  write(zero.lambda, *out.mutable_lam());
  out.set_error(zero.error);
  out.set_im_error(zero.im_error);
  out.mutable_sheet()->Assign(zero.sheet.begin(), zero.sheet.end());
  for (const scattering::Channel& channel : model.fine->channels) {
    if (channel.is_listed() && names(zero.sheet, channel)) write(model, channel, *out.add_flipped());
  }
  out.set_multiplicity(zero.multiplicity);
  constexpr std::array kKinds{v1::KIND_RESONANCE, v1::KIND_TRAPPED_MODE, v1::KIND_VIRTUAL_STATE, v1::KIND_ABSORBED};
  out.set_kind(kKinds.at(static_cast<std::size_t>(zero.kind)));
  if (const double quality = resonance::quality_factor(zero.lambda);
      quality > 0 && zero.kind != resonance::Kind::kAbsorbed) {
    out.set_q_factor(quality);
    out.set_q_error(resonance::quality_error(zero));
  }
  if (model.wave_speed) write(*model.wave_speed * std::sqrt(zero.lambda) / (2 * kPi), *out.mutable_frequency());
}

void write(const resonance::Doubt& doubt, v1::Doubt& out) {
  write(doubt.region, *out.mutable_region());
  out.mutable_sheet()->Assign(doubt.sheet.begin(), doubt.sheet.end());
  out.set_reason(doubt.reason);
}

void add_frequency(std::optional<double> wave_speed, v1::Eigenvalue& out) {
  if (!wave_speed) return;
  const double hertz_per_k = *wave_speed / (2 * kPi);
  const Complex k = std::sqrt(Complex(out.lam().re(), out.lam().im()));
  write(hertz_per_k * k, *out.mutable_frequency());
  // An error ε in λ moves √λ by ε / (2 |√λ|), and by √ε where λ is 0.
  out.set_frequency_error(hertz_per_k * out.error() / (2 * std::abs(k) + std::sqrt(out.error())));
}

std::vector<double> thresholds_up_to(const scattering::Model& model, double limit) {
  std::vector<double> result;
  for (const double threshold : model.thresholds()) {
    if (threshold / square(model.size) <= limit) result.push_back(threshold / square(model.size));
  }
  return result;
}

}  // namespace waveport::server
