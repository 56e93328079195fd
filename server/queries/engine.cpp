#include "server/queries/engine.h"

#include <fmt/core.h>

#include "core/common/digest.h"
#include "core/common/errors.h"
#include "core/common/limits.h"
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
    case v1::Query::kPower:
      answer(context, query.power(), *result.mutable_power());
      break;
    default:
      throw InvalidInput("the query has no request, or one that this server does not know");
  }
  return result;
}

std::shared_ptr<const domain::CadFile> Engine::survey(const std::string& bytes, const Call& call) {
  limits::kCadBytes.check(static_cast<double>(bytes.size()), "bytes in a STEP file");
  domain::CadFile file{.digest = digest(bytes)};
  std::unique_lock lock(mutex_);
  if (auto known = surveys_.use(file.digest)) return known;
  lock.unlock();
  worker::Task task;
  task.set_step_file(bytes);
  const worker::Survey found = run_in_worker(task, call).survey();
  if (found.low_size() != 3 || found.high_size() != 3) throw SolveFailed("the worker did not survey a STEP file");
  std::ranges::copy(found.low(), file.low.begin());
  std::ranges::copy(found.high(), file.high.begin());
  file.volume = found.volume();
  file.unit = found.unit();
  auto fresh = std::make_shared<const domain::CadFile>(std::move(file));
  lock.lock();
  surveys_.add(fresh->digest, fresh, 2 * sizeof(domain::CadFile));
  return fresh;
}

std::shared_ptr<const domain::Domain> Engine::read(const v1::Domain& source, const Call& call) {
  const std::map<std::string, double> parameters(source.parameters().begin(), source.parameters().end());
  std::string key = digest(source.document());
  if (!source.mesh_file().empty()) key += digest(source.mesh_file());
  for (const v1::Attachment& file : source.attachments()) key += "+" + digest(file.name()) + digest(file.content());
  if (source.ignore_symmetry()) key += "!";
  for (const auto& [name, value] : parameters) key += fmt::format(",{}:{}={}", name.size(), name, value);
  std::unique_lock lock(mutex_);
  if (auto known = domains_.use(key)) return known;
  lock.unlock();
  const auto files = [&](const std::string& name) {
    const auto attached = std::ranges::find(source.attachments(), name, &v1::Attachment::name);
    return attached == source.attachments().end() ? nullptr : survey(attached->content(), call);
  };
  auto fresh = std::make_shared<const domain::Domain>(domain::read_domain(
      {source.document(), parameters, source.mesh_file(), source.label(), files, source.ignore_symmetry()}));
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
