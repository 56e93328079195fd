#include <fmt/format.h>

#include <algorithm>

#include "server/queries/convert.h"
#include "server/queries/handlers.h"
#include "server/queries/insertion_loss.h"
#include "server/queries/parametric_domain.h"

namespace waveport::server {
namespace {

void vary(const Context& context, const v1::PowerRequest& request, v1::PowerReply& reply) {
  const std::vector<double> values = read_values(request.values());
  const ParametricDomain variants(context, request.domain(), request.accuracy(), {request.parameter()});
  // So that a bad document is refused before any solve.
  for (const double value : values) variants.with({value}, [](Problem& /*problem*/) {});
  v1::PowerRequest each = request;
  each.mutable_points()->set_resolve_resonances(false);
  std::vector<v1::PowerReply> replies(values.size());
  variants.side_by_side(count(values), "solving", [&](int index) {
    if (index > 0 && variants.is_late()) return;
    variants.with({values[index]}, [&](Problem& problem) { measure_power(problem, each, replies[index]); });
  });
  *reply.mutable_model() = replies[0].model();
  if (replies[0].has_incoming()) *reply.mutable_incoming() = replies[0].incoming();
  reply.set_unit(replies[0].unit());
  reply.set_tolerance_met(std::ranges::all_of(replies, &v1::PowerReply::tolerance_met));
  for (int index = 0; index < count(values); ++index) {
    if (!replies[index].has_model()) {
      reply.add_warnings(fmt::format("the time limit was reached before the parameter was {:.6g}", values[index]));
      return;
    }
    for (v1::PowerPoint& point : *replies[index].mutable_points()) {
      point.set_parameter(values[index]);
      *reply.add_points() = std::move(point);
    }
    for (v1::WeightedTotal& total : *replies[index].mutable_totals()) {
      total.set_parameter(values[index]);
      *reply.add_totals() = std::move(total);
    }
    for (const std::string& warning : replies[index].warnings()) {
      if (!std::ranges::contains(reply.warnings(), warning)) reply.add_warnings(warning);
    }
  }
}

}  // namespace

void answer(const Context& context, const v1::PowerRequest& request, v1::PowerReply& reply) {
  if (request.has_values() || !request.parameter().empty()) {
    vary(context, request, reply);
  } else {
    Problem problem(context.engine, context.call, request.domain(), request.accuracy());
    measure_power(problem, request, reply);
  }
  send_points_in_parts(context, reply, &v1::Answer::mutable_power);
}

}  // namespace waveport::server
