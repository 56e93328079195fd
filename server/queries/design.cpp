#include <set>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/study/design.h"
#include "server/queries/convert.h"
#include "server/queries/variants.h"

namespace waveport::server {
namespace {

study::DesignQuery read_design(const v1::DesignRequest& request, const Context& context) {
  if (request.free().empty() || request.targets().empty())
    throw InvalidInput("a design needs a free parameter and a target");
  limits::kDesignTerms.check(std::max(request.free_size(), request.targets_size()), "free parameters or targets");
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

}  // namespace

void answer(const Context& context, const v1::DesignRequest& request, v1::DesignReply& reply) {
  const study::DesignQuery query = read_design(request, context);
  std::vector<std::string> names;
  for (const v1::FreeParameter& free : request.free()) names.push_back(free.name());
  Variants variants(context, request.domain(), request.accuracy(), names);
  for (const study::Parameters* values : {&query.start, &query.low, &query.high}) {
    try {
      variants.with(*values, [](Subject& /*subject*/) {});
    } catch (const InvalidInput&) {
      continue;  // These are read only to learn whether the family is lossy.
    }
  }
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
