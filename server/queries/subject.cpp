#include "server/queries/subject.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/planning/refinement.h"
#include "core/planning/revision.h"
#include "core/scattering/sweep.h"
#include "core/studies/resonances/search.h"
#include "server/queries/accuracy.h"
#include "server/queries/convert.h"
#include "storage/codec/model_codec.h"

namespace waveport::server {

namespace {

constexpr double kEdgeRounding = 4 * kRounding;
/// A range that reaches 0 is judged against the laws from this share of its top.
constexpr double kLeastShareAsked = 1e-6;

}  // namespace

Subject::Subject(Engine& engine, const Call& call, const v1::Domain& source, const v1::Accuracy& accuracy)
    : engine_(engine),
      call_(call),
      source_(&source),
      band_(accuracy.has_band() ? std::optional(accuracy.band()) : std::nullopt),
      deadline_(accuracy.has_time_limit() ? accuracy.time_limit() : kInfinity) {
  scattering::Validity& wanted = demand_.wanted;
  wanted.overrides = read_accuracy(accuracy);
  wanted.memory = engine.models().worker_memory();
  if (source.model_id().empty()) {
    domain_ = engine.read(source, call);
    wanted.tolerance = tuning_for(domain_->dimension).requests.default_tolerance;
    wanted.revision = planning::oldest_trusted(*domain_);
  } else {
    if (!source.document().empty() || !source.parameters().empty() || wanted.overrides != scattering::Overrides{}) {
      throw InvalidInput("a model_id cannot be combined with a document, parameters or a discretisation");
    }
    named_ = engine.models().get(source.model_id());
    wanted.tolerance = named_.model().coverage.tolerance;
    wanted.overrides = named_.model().coverage.overrides;
    if (named_.model().coverage.is_partial()) {
      std::optional<v1::Domain> stored = engine.models().source(named_.record->identity);
      if (!stored) throw NotFound("the document of that model is damaged; name the domain by its document");
      stored_source_ = std::move(*stored);
      source_ = &stored_source_;
      domain_ = engine.read(stored_source_, call);
    }
  }
  if (accuracy.has_tolerance()) wanted.tolerance = accuracy.tolerance();
}

std::optional<double> Subject::wave_speed() const { return domain_ ? domain_->wave_speed : named_.model().wave_speed; }

std::vector<std::string> Subject::ends() const {
  if (!domain_) return named_.model().ends;
  std::vector<std::string> names;
  for (const domain::End& end : domain_->ends) names.push_back(end.name);
  return names;
}

double Subject::scale_at(Complex lambda) const {
  const double magnitude = std::max(std::abs(lambda) * square(size()), 1.0);
  return (domain_ ? planning::WeylEstimate(*domain_).neighbourhood(magnitude) : magnitude) / square(size());
}

void Subject::require_ends(std::string_view what) const {
  if (domain_ ? !domain_->ends.empty() : !named_.model().ends.empty()) return;
  throw InvalidInput(fmt::format("{} needs ends, and this domain has none; ask for its eigenvalues instead", what));
}

void Subject::check_laws(const Need& need) {
  if (demand_.wanted.overrides.fix_the_sum())
    throw InvalidInput("eigenpairs and tail_blocks fix a sum over poles, which a lossy domain does not have");
  const auto positive = std::ranges::upper_bound(need.points, 0.0);
  const double least = positive != need.points.end() ? *positive
                       : need.window.low > 0         ? need.window.low
                                                     : kLeastShareAsked * need.window.high;
  asked_of_laws_ = {need.window.low, need.window.high, least, need.searches || need.window.height > 0};
  check_tables(*domain_, asked_of_laws_);
}

void Subject::request(const Need& need, Judge judge) {
  if (need.depth > 0) require_ends("a sheet or a threshold");
  if (band_ && need.magnitude > *band_) {
    throw InvalidInput(
        fmt::format("|λ| reaches {:g}, outside the band of {:g} that was asked for", need.magnitude, *band_));
  }
  judge_ = std::move(judge);
  parts_.clear();
  gatherings_.clear();
  asked_ = need.window;
  if (is_lossy()) check_laws(need);
  const double area = square(size());
  const double magnitude = band_.value_or(need.magnitude);
  scattering::Validity& wanted = demand_.wanted;
  wanted.band = need.searches || band_ ? resonance::search_reach(magnitude, size()) : magnitude * area;
  wanted.depth = need.depth;
  wanted.window = need.window.scaled(area);
  wanted.searchable = need.searches;
  wanted.derivatives = need.derivatives;
  if (!domain_) {
    scattering::check_band(named_.model(), need.magnitude);
    return settle({named_, *wanted.window});
  }
  if (!(wanted.band < 1e100)) throw LimitExceeded("|λ| is far too large: it would pass the limit max_unknowns");
  demand_.points = need.points;
  for (double& point : demand_.points) point *= area;
  demand_.fixed_band = band_.has_value();
  demand_.descending = need.descending;
  PendingModels& best = gatherings_.emplace_back(engine_.models(), *domain_, *source_, demand_, call_, deadline_);
  if (deadline_ < kInfinity && wanted.overrides == scattering::Overrides{} && !best.is_complete()) {
    for (const double rough : scattering::rough_tolerances(tolerance())) {
      PendingModels& fallback = gatherings_.emplace_back(engine_.models(), *domain_, *source_,
                                                         demand_.narrowed(*wanted.window, rough), call_, deadline_);
      fallback.start();
      static_cast<void>(fallback.all());
    }
  }
  best.start();
}

/// Parts reach a rounding error past their shares, so that a point is in the part whose share it is in once scaled.
Part Subject::part_of(const Share& share) const {
  const scattering::Window& whole = *demand_.wanted.window;
  const auto outward = [&](double edge, double way) {
    return edge / square(size()) + way * kEdgeRounding * std::abs(edge) / square(size());
  };
  return {scattering::Interval{share.part.low <= whole.low ? asked_.low : outward(share.part.low, -1),
                               share.part.high >= whole.high ? asked_.high : outward(share.part.high, 1)}
              .within(asked_),
          share.lease};
}

std::vector<Share> Subject::refined(const Share& share) {
  const std::optional<double> tighter = next_tolerance(share.lease.model(), tolerance());
  if (!domain_ || !tighter) return {};
  try {
    PendingModels finer(engine_.models(), *domain_, *source_, demand_.narrowed(share.part, *tighter), call_, deadline_);
    finer.start();
    std::vector<Share> shares = finer.all();
    for (Share& part : shares) part.lease.cached = part.lease.cached && share.lease.cached;
    return finer.is_complete() ? shares : std::vector<Share>{};
  } catch (const Error& error) {
    if (error.fault() != Fault::kLimitExceeded && error.fault() != Fault::kSolveFailed) throw;
    obstacle_ = error.what();
    return {};
  }
}

void Subject::settle(const Share& share) {
  const Part part = part_of(share);
  const std::vector<Share> finer = !judge_ || judge_(part) ? std::vector<Share>{} : refined(share);
  if (finer.empty()) parts_.push_back(part);
  for (const Share& better : finer) settle(better);
}

const Part* Subject::settled_at(double lambda) const {
  const auto part =
      std::find_if(parts_.rbegin(), parts_.rend(), [&](const Part& candidate) { return candidate.contains(lambda); });
  return part == parts_.rend() ? nullptr : &*part;
}

const Part* Subject::part_at(double lambda) {
  if (const Part* known = settled_at(lambda)) return known;
  for (int i = 0; i < count(gatherings_); ++i) {
    if (const std::optional<Share> share =
            gatherings_[i == 0 ? 0 : count(gatherings_) - i].at(lambda * square(size()))) {
      settle(*share);
      return settled_at(lambda);
    }
  }
  return nullptr;
}

std::vector<Part> Subject::parts() {
  std::vector<scattering::Interval> have;
  have.reserve(parts_.size());
  for (const Part& part : parts_) have.push_back({part.low * square(size()), part.high * square(size())});
  for (int i = 0; i < count(gatherings_); ++i) {
    const std::vector<scattering::Interval> gaps = gaps_in(demand_, have);
    for (const Share& share : gatherings_[i == 0 ? 0 : count(gatherings_) - i].all()) {
      for (const scattering::Interval& gap : gaps) {
        const scattering::Interval part = share.part.within(gap);
        if (part.is_empty() || (part.width() == 0 && share.part.width() > 0)) continue;
        have.push_back(part);
        settle({share.lease, part});
      }
    }
  }
  static_cast<void>(top());
  std::vector<Part> result(parts_.begin(), parts_.end());
  std::ranges::stable_sort(result, {}, &Part::low);
  return result;
}

const Part& Subject::top() const {
  if (parts_.empty())
    throw TimedOut(fmt::format(
        "nothing was solved within the time limit of {:g} s; allow more time, or ask for a smaller λ", deadline_));
  return *std::ranges::max_element(parts_, {}, [](const Part& part) { return std::pair(part.high, part.low); });
}

worker::Channels Subject::channels() {
  for (PendingModels& gathering : gatherings_) {
    if (const auto listed = gathering.channels()) return *listed;
  }
  const Part* highest = part_at(asked_.high);
  const scattering::Model& model = (highest != nullptr ? *highest : top()).model();
  worker::Channels result;
  for (const scattering::Channel& channel : model.fine->channels) write(model, channel, *result.add_channels());
  for (const double threshold : thresholds_up_to(model, kInfinity)) result.add_thresholds(threshold);
  return result;
}

std::string Subject::obstacle() const {
  if (!obstacle_.empty()) return obstacle_;
  if (is_late()) return "the time limit was reached";
  const auto short_part =
      std::ranges::find_if(parts_, [](const Part& part) { return !part.model().shortfall.empty(); });
  return short_part == parts_.end() ? "" : short_part->model().shortfall;
}

worker::Task Subject::task() const {
  if (!domain_) throw InvalidInput("a drawing or a field needs the domain's document, not a model_id");
  worker::Task task;
  *task.mutable_domain() = *source_;
  scattering::Validity coverage = top().model().coverage;
  coverage.depth = top().model().asked_depth;
  task.set_coverage(storage::encode(coverage));
  return task;
}

}  // namespace waveport::server
