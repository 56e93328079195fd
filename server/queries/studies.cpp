#include <fmt/format.h>

#include <future>
#include <set>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/study/design.h"
#include "core/study/track.h"
#include "proto/blocks.h"
#include "server/queries/convert.h"
#include "server/queries/searches.h"

namespace waveport::server {
namespace {

using Sheets = std::vector<scattering::ThresholdSet>;

/// A document with some of its parameters left open. Its solves queue as a batch does.
class Variants {
 public:
  Variants(const Context& context, const v1::Domain& source, const v1::Accuracy& accuracy,
           std::vector<std::string> names)
      : context_(context), source_(source), accuracy_(accuracy), names_(std::move(names)), quiet_(context.call) {
    if (!source.model_id().empty()) throw InvalidInput("a study needs the domain's document, not a model_id");
    quiet_.batch = true;
    quiet_.progress = [this](std::string_view /*stage*/, double /*fraction*/) { quiet_.check(); };
  }

  /// Calls `work` with the domain at `values`. What is wrong with that domain is told with the values.
  void with(const study::Parameters& values, const std::function<void(Subject&)>& work) const {
    v1::Domain source = source_;
    std::string where;
    for (int i = 0; i < count(names_); ++i) {
      (*source.mutable_parameters())[names_[i]] = values[i];
      where += fmt::format("{}{} = {:.10g}", i == 0 ? "" : ", ", printable(names_[i], 60), values[i]);
    }
    try {
      Subject subject(context_.engine, quiet_, source, accuracy_);
      work(subject);
    } catch (const InvalidInput& problem) {
      throw InvalidInput(fmt::format("{} (at {})", problem.what(), where));
    }
  }

  /// On as many threads as there are workers. The first failure stops the rest.
  void side_by_side(int size, std::string_view stage, const std::function<void(int)>& work) const {
    std::atomic<int> next = 0;
    const auto loop = [&] {
      try {
        for (int index = next++; index < size; index = next++) {
          context_.call.progress(stage, static_cast<double>(index) / size);
          work(index);
        }
      } catch (...) {
        next = size;
        throw;
      }
    };
    std::vector<std::future<void>> threads(std::min(size, context_.engine.workers()));
    for (std::future<void>& thread : threads) thread = std::async(std::launch::async, loop);
    for (std::future<void>& thread : threads) thread.get();
  }

  study::Family family() {
    const auto search = [this](const study::Parameters& values, const resonance::Box& region, const Sheets& sheets) {
      study::Family::Found found;
      with(values, [&](Subject& subject) {
        found.result = search_well(subject, region, sheets, quiet_);
        found.model = {subject.lease().record, &subject.model()};
        tolerance = subject.tolerance();
      });
      return found;
    };
    const auto expect = [this](const std::vector<study::Parameters>& coming, const resonance::Box& region,
                               const Sheets& sheets) {
      side_by_side(count(coming), "solving", [&](int index) {
        try {
          with(coming[index],
               [&](Subject& subject) { static_cast<void>(search_well(subject, region, sheets, quiet_)); });
        } catch (const Error& error) {
          if (error.fault() == Fault::kCancelled || error.fault() == Fault::kTimedOut)
            throw;  // The rest recurs in its turn.
        }
      });
    };
    return {search, expect};
  }

  [[nodiscard]] const Call& call() const { return quiet_; }

  double tolerance = 0;  ///< Once a search has been made.

 private:
  const Context& context_;
  const v1::Domain& source_;
  const v1::Accuracy& accuracy_;
  std::vector<std::string> names_;
  Call quiet_;
};

void write(const study::TrackPoint& point, v1::TrackPoint& out) {
  v1::Resonance zero;
  server::write(*point.sighting.model, point.sighting.zero, zero);
  out.set_parameter(point.parameter);
  *out.mutable_lam() = zero.lam();
  out.set_error(zero.error());
  *out.mutable_sheet() = zero.sheet();
  *out.mutable_flipped() = zero.flipped();
  out.set_multiplicity(zero.multiplicity());
  out.set_kind(zero.kind());
}

void warn_at(std::vector<double> values, std::string_view what, v1::TrackReply& reply) {
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() > 20) values.resize(20);
  if (!values.empty())
    reply.add_warnings(fmt::format("{} where the parameter is {:.6g}", what, fmt::join(values, ", ")));
}

study::DesignQuery read_design(const v1::DesignRequest& request, Engine& engine) {
  if (request.free().empty() || request.targets().empty())
    throw InvalidInput("a design needs a free parameter and a target");
  limits::kDesignTerms.check(std::max(request.free_size(), request.targets_size()), "free parameters or targets");
  study::DesignQuery query;
  std::map<std::string, double> defaults;
  try {
    const auto domain = engine.read(request.domain());
    defaults = domain->parameters;
    query.tolerance = scattering::default_tolerance(domain->dimension);
  } catch (const InvalidInput&) {
    defaults.clear();  // Other values may give a valid domain; if none does, the search reports this.
  }
  if (request.accuracy().has_tolerance()) query.tolerance = request.accuracy().tolerance();
  std::set<std::string> names;
  for (const v1::FreeParameter& free : request.free()) {
    if (!names.insert(free.name()).second)
      throw InvalidInput("the free parameter " + in_quotes(free.name()) + " is given twice");
    if (!(free.min() < free.max()) || !std::isfinite(free.max() - free.min())) {
      throw InvalidInput("the bounds of " + in_quotes(free.name()) + " must be finite and rise");
    }
    query.low.push_back(free.min());
    query.high.push_back(free.max());
    query.start.push_back(defaults.contains(free.name()) ? defaults[free.name()] : (free.min() + free.max()) / 2);
  }
  for (const v1::Complex& target : request.targets()) {
    if (!is_finite(query.targets.emplace_back(target.re(), target.im()))) throw InvalidInput("a target is not finite");
  }
  if (request.has_sheet()) query.sheets = {read_thresholds(request.sheet(), "sheet")};
  return query;
}

}  // namespace

void answer(const Context& context, const v1::TrackRequest& request, v1::TrackReply& reply) {
  const v1::Range& range = request.values();
  check_range(range, "values");
  limits::kTrackValues.check(static_cast<double>(range.count()), "values of the parameter");
  if (range.start_im() != 0 || range.stop_im() != 0) throw InvalidInput("values: a parameter must be real");
  if (range.count() > 1 && range.start() == range.stop()) throw InvalidInput("values: the range is empty");
  const resonance::Box region = read_region(request.region());
  const Sheets sheets = read_sheets(request.sheets());
  Variants variants(context, request.domain(), request.accuracy(), {request.parameter()});
  std::vector<double> values(range.count());
  for (int i = 0; i < count(values); ++i) {
    values[i] = v1::range_value(range.start(), range.stop(), range.count(), i);
    variants.with({values[i]}, [](Subject& /*subject*/) {});  // So that a bad document is refused before any solve.
  }
  const study::TrackResult result = study::track(variants.family(), values, region, sheets, context.call.progress);

  reply.set_tolerance_met(true);
  for (const std::vector<study::TrackPoint>& path : result.paths) {
    v1::Track& track = *reply.add_tracks();
    for (const study::TrackPoint& point : path) {
      write(point, *track.add_points());
      const double scale = std::max(std::abs(point.sighting.zero.lambda), 1 / square(point.sighting.model->size));
      if (point.sighting.zero.error > variants.tolerance * scale) reply.set_tolerance_met(false);
    }
  }
  reply.set_complete(result.incomplete.empty());
  reply.set_solves(result.values);
  warn_at(result.incomplete, "a search was not complete, or a path was lost,", reply);
  warn_at(result.ambiguous, "paths meet or fork, and are joined by nearness,", reply);
  if (!reply.tolerance_met()) reply.add_warnings("the tolerance was not met at every point; see each one's error");
  if (!request.draw()) return;
  for (const double value : values) reply.add_frames()->set_parameter(value);
  variants.side_by_side(count(values), "drawing", [&](int index) {
    variants.with({values[index]}, [&](Subject& subject) {
      subject.obtain({region.modulus(), depth_of(sheets)});
      *reply.mutable_frames(index)->mutable_drawing() =
          context.engine.run_in_worker(subject.view_task(), variants.call()).drawing();
    });
  });
}

void answer(const Context& context, const v1::DesignRequest& request, v1::DesignReply& reply) {
  const study::DesignQuery query = read_design(request, context.engine);
  std::vector<std::string> names;
  for (const v1::FreeParameter& free : request.free()) names.push_back(free.name());
  Variants variants(context, request.domain(), request.accuracy(), names);
  const study::DesignResult result = study::design(variants.family(), query, context.call.progress);
  reply.set_converged(result.converged);
  reply.set_distance(result.distance);
  reply.set_solves(result.solves);
  for (int j = 0; j < count(names); ++j) (*reply.mutable_parameters())[names[j]] = result.parameters[j];
  for (int i = 0; i < count(result.zeros); ++i) {
    write(*result.zeros[i].model, result.zeros[i].zero, *reply.add_resonances());
    for (int j = 0; j < count(names); ++j) {
      v1::Sensitivity& out = *reply.add_sensitivities();
      out.set_target(i);
      out.set_parameter(names[j]);
      write(result.slopes[i][j].value, *out.mutable_value());
      out.set_error(result.slopes[i][j].error);
    }
  }
  if (!result.converged)
    reply.add_warnings("the targets were not reached within the bounds; this is the nearest point found");
}

}  // namespace waveport::server
