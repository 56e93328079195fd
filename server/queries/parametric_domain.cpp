#include "server/queries/parametric_domain.h"

#include <fmt/format.h>

#include "core/common/errors.h"
#include "core/common/parallel.h"
#include "core/common/text.h"

#include "server/queries/remarks.h"
#include "server/queries/searches.h"
#include "server/queries/serially.h"

namespace waveport::server {
namespace {

using Sheets = std::vector<scattering::ThresholdSet>;

}  // namespace

ParametricDomain::ParametricDomain(const Context& context, const v1::Domain& source, const v1::Accuracy& accuracy,
                                   std::vector<std::string> names)
    : context_(context), source_(source), accuracy_(accuracy), names_(std::move(names)), quiet_(context.call) {
  if (!source.model_id().empty()) throw InvalidInput("a study needs the domain's document, not a model_id");
  // A study keeps to the time limit between its solves, each of which is whole.
  static_cast<void>(read_accuracy(accuracy));
  if (accuracy.has_time_limit()) deadline_ = accuracy.time_limit();
  accuracy_.clear_time_limit();
  quiet_.batch = true;
  quiet_.progress = [this](std::string_view /*stage*/, double /*fraction*/) { quiet_.check(); };
}

void ParametricDomain::with(const study::Parameters& values, const std::function<void(Problem&)>& work) const {
  v1::Domain source = source_;
  std::string where;
  for (int i = 0; i < count(names_); ++i) {
    (*source.mutable_parameters())[names_[i]] = values[i];
    where += fmt::format("{}{} = {:.10g}", i == 0 ? "" : ", ", printable(names_[i], 60), values[i]);
  }
  try {
    Problem problem(context_.engine, quiet_, source, accuracy_);
    if (!problem.structure().is_self_adjoint) is_lossy_ = true;
    work(problem);
  } catch (const InvalidInput& invalid) {
    throw InvalidInput(fmt::format("{} (at {})", invalid.what(), where));
  }
}

void ParametricDomain::side_by_side(int size, std::string_view stage, const std::function<void(int)>& work) const {
  in_parallel(size, context_.engine.workers(), [&](int index, int /*thread*/) {
    stage.empty() ? context_.call.check() : context_.call.progress(stage, static_cast<double>(index) / size);
    serially([&] { work(index); });
  });
}

study::Family ParametricDomain::family() {
  const auto search = [this](const study::Parameters& values, const resonance::Box& region, const Sheets& sheets) {
    study::Family::Found found;
    with(values, [&](Problem& problem) {
      const resonance::SearchQuery query{region, sheets, problem.tolerance()};
      ModelSet models(problem, scope_of(query));
      found.result = search_and_refine(models, query);
      found.model = {models.top().handle.record, &models.top().model()};
      if (tolerance_ == 0) warnings_ = domain_warnings(models);
      tolerance_ = problem.tolerance();
    });
    return found;
  };
  const auto expect = [this](const std::vector<study::Parameters>& coming, const resonance::Box& region,
                             const Sheets& sheets) {
    std::vector<char> made(coming.size(), 1);
    side_by_side(count(coming), "solving", [&](int index) {
      if (is_late()) return void(made[index] = 0);
      try {
        with(coming[index], [&](Problem& problem) {
          const resonance::SearchQuery query{region, sheets, problem.tolerance()};
          ModelSet models(problem, scope_of(query));
          static_cast<void>(search_and_refine(models, query));
        });
      } catch (const Error& error) {
        if (error.fault() == Fault::kCancelled || error.fault() == Fault::kTimedOut) throw;
        // Any other failure is met again, and reported, when the study comes to that search.
      }
    });
    return static_cast<int>(std::ranges::find(made, 0) - made.begin());
  };
  return {search, expect, is_lossy_, [this] { return is_late(); }};
}

}  // namespace waveport::server
