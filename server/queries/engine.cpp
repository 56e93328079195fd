#include "server/queries/engine.h"

#include <fmt/core.h>

#include "core/common/digest.h"
#include "core/common/errors.h"
#include "server/queries/handlers.h"

namespace waveport::server {

v1::Answer Engine::run(const v1::Query& query, const Call& call, const Emit& emit) {
  const Context context{*this, call, emit};
  v1::Answer result;
  switch (query.request_case()) {
    case v1::Query::kSmatrix:
      answer(context, query.smatrix(), *result.mutable_smatrix());
      break;
    case v1::Query::kDelay:
      answer(context, query.delay(), *result.mutable_delay());
      break;
    case v1::Query::kResonances:
      answer(context, query.resonances(), *result.mutable_resonances());
      break;
    case v1::Query::kEigenvalues:
      answer(context, query.eigenvalues(), *result.mutable_eigenvalues());
      break;
    case v1::Query::kPrepare:
      answer(context, query.prepare(), *result.mutable_prepare());
      break;
    case v1::Query::kMap:
      answer(context, query.map(), *result.mutable_map());
      break;
    case v1::Query::kField:
      answer(context, query.field(), *result.mutable_field());
      break;
    case v1::Query::kTrack:
      answer(context, query.track(), *result.mutable_track());
      break;
    case v1::Query::kDesign:
      answer(context, query.design(), *result.mutable_design());
      break;
    default:
      throw InvalidInput("the query has no request, or one that this server does not know");
  }
  return result;
}

std::shared_ptr<const domain::Domain> Engine::read(const v1::Domain& source) {
  const std::map<std::string, double> parameters(source.parameters().begin(), source.parameters().end());
  std::string key = digest(source.document());
  if (!source.mesh_file().empty()) key += digest(source.mesh_file());
  for (const auto& [name, value] : parameters) key += fmt::format(",{}:{}={}", name.size(), name, value);
  std::unique_lock lock(mutex_);
  if (auto known = domains_.use(key)) return known;
  lock.unlock();
  auto fresh = std::make_shared<const domain::Domain>(
      domain::read_domain({source.document(), parameters, source.mesh_file(), source.label()}));
  lock.lock();
  domains_.add(key, fresh, 8000 + key.size() + 4 * source.document().size() + 4 * source.mesh_file().size());
  return fresh;
}

worker::Report Engine::run_in_worker(const worker::Task& task, const Call& call) {
  const std::unique_ptr<WorkerPool::Ticket> ticket = pool_.enter(call);
  ticket->wait(call.check);
  worker::Report result;
  launcher_.run(task, call, pool_.running(), [&](worker::Report& report) { result = std::move(report); });
  return result;
}

}  // namespace waveport::server
