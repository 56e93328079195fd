#include <set>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/studies/design.h"
#include "server/queries/convert.h"
#include "server/queries/frequency_region.h"
#include "server/queries/objectives.h"
#include "server/queries/parametric_domain.h"

namespace waveport::server {
namespace {

study::DesignQuery read_design(const v1::DesignRequest& request, const Context& context) {
  const int targets = request.targets_size() + request.tones_size();
  if (request.free().empty() || (targets == 0 && request.objectives().empty()))
    throw InvalidInput("a design needs a free parameter and a target");
  if (!request.objectives().empty() && (targets > 0 || request.has_sheet()))
    throw InvalidInput("a design has either objectives, or targets and their sheet");
  limits::kDesignTerms.check(std::max({request.free_size(), targets, request.objectives_size()}),
                             "free parameters or targets");
  study::DesignQuery query;
  std::map<std::string, double> defaults;
  try {
    const auto domain = context.engine.read(request.domain(), context.call);
    defaults = domain->parameters;
    query.tolerance = tuning_for(domain->dimension).requests.default_tolerance;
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

void add_tone(const v1::Tone& tone, const Problem& problem, bool is_lossy, study::DesignQuery& query) {
  const double k = tone.value() * wavenumber_of_unit(tone.variable(), problem.wave_speed());
  if (!(k > 0 && std::isfinite(k) && tone.q() >= 0))
    throw InvalidInput("a target's frequency must be positive, and its Q must not be negative");
  const bool absorbs = !tone.has_q() && is_lossy && !problem.ends().empty();
  if (tone.q() == 0 && !absorbs) query.of_any_width.insert(count(query.targets));
  const Complex root(k, tone.q() > 0 ? -k / (2 * tone.q()) : 0);
  query.targets.push_back(root * root);
}

/// Reads the family at its start and its bounds, which tells whether it is lossy, and adds the tones to the targets.
void read_tones(const v1::DesignRequest& request, ParametricDomain& variants, study::DesignQuery& query) {
  std::optional<InvalidInput> failure;
  const study::Parameters* valid = nullptr;
  for (const study::Parameters* values : {&query.high, &query.low, &query.start}) {
    try {
      variants.with(*values, [&](Problem& /*problem*/) { valid = values; });
    } catch (const InvalidInput& invalid) {
      failure = invalid;
    }
  }
  if (valid == nullptr && !request.tones().empty()) throw InvalidInput(failure->what());
  for (const v1::Tone& tone : request.tones())
    variants.with(*valid, [&](Problem& problem) { add_tone(tone, problem, variants.family().is_lossy, query); });
}

}  // namespace

void answer(const Context& context, const v1::DesignRequest& request, v1::DesignReply& reply) {
  study::DesignQuery query = read_design(request, context);
  std::vector<std::string> names;
  for (const v1::FreeParameter& free : request.free()) names.push_back(free.name());
  if (!request.objectives().empty()) {
    const study::Parameters best = meet_objectives(context, request, names, query, query.tolerance, reply);
    for (int j = 0; j < count(names); ++j) (*reply.mutable_parameters())[names[j]] = best[j];
    return;
  }
  ParametricDomain variants(context, request.domain(), request.accuracy(), names);
  read_tones(request, variants, query);
  const study::DesignResult result = study::design(variants.family(), query, context.call.progress);
  for (const std::string& warning : variants.warnings()) reply.add_warnings(warning);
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
    reply.add_warnings(std::string("the targets were not reached within the ") +
                       (variants.is_late() ? "time limit" : "bounds") + "; this is the nearest point found");
}

}  // namespace waveport::server
