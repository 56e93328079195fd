#include "server/queries/engine.h"

#include <fmt/format.h>

#include "core/common/digest.h"
#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/document/materials/laws.h"
#include "core/document/shapes/cad_reader.h"
#include "proto/blocks.h"
#include "server/queries/handlers.h"

namespace waveport::server {

namespace {

std::map<std::string, double> parameters_of(const v1::Domain& source) {
  return {source.parameters().begin(), source.parameters().end()};
}

std::string key_of(const v1::Domain& source) {
  std::string key = digest(source.document());
  if (!source.mesh_file().empty()) key += digest(source.mesh_file());
  for (const v1::Attachment& file : source.attachments()) key += "+" + digest(file.name()) + digest(file.content());
  for (const v1::PartFile& part : source.parts())
    key += fmt::format("{}({})", digest(part.name()), digest(key_of(part.domain())));
  if (source.ignore_symmetry()) key += "!";
  if (source.ignore_loads()) key += "?";
  for (const auto& [name, value] : parameters_of(source)) key += fmt::format(",{}:{}={}", name.size(), name, value);
  return key;
}

v1::Answer dispatched(const Context& context, const v1::Query& query) {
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
    case v1::Query::kShow:
      answer(context, query.show(), *result.mutable_show());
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
    case v1::Query::kProbe:
      answer(context, query.probe(), *result.mutable_probe());
      break;
    case v1::Query::kPattern:
      answer(context, query.pattern(), *result.mutable_pattern());
      break;
    default:
      throw InvalidInput("the query has no request, or one that this server does not know");
  }
  return result;
}

}  // namespace

v1::Domain source_of_part(const v1::Domain& system, const std::vector<std::string>& files,
                          const std::map<std::string, double>& parameters) {
  const v1::Domain* attached = &system;
  for (const std::string& name : files) attached = attached_part(*attached, name);
  v1::Domain part = *attached;
  part.set_ignore_symmetry(system.ignore_symmetry());
  part.clear_ignore_loads();
  part.clear_model_id();
  *part.mutable_parameters() = {parameters.begin(), parameters.end()};
  return part;
}

/// A slip in the document is often why a query is too large or fails, so the error carries the document's warnings.
v1::Answer Engine::run(const v1::Query& query, const Call& call, const Emit& emit) {
  try {
    return dispatched({*this, call, emit}, query);
  } catch (const Error& error) {
    const bool may_be_slip = error.is_of_the_domain() || error.fault() == Fault::kTimedOut;
    const v1::Domain* source = may_be_slip ? domain_of(query) : nullptr;
    const std::shared_ptr<const domain::Domain> known = source != nullptr ? recall(key_of(*source)) : nullptr;
    if (!known) throw;
    // The error may be about the very thing that a warning is about, which then ends in the same words.
    const auto news = std::ranges::find_if(known->warnings, [&](std::string_view warning) {
      const std::size_t last = warning.rfind(": ");
      return last == std::string_view::npos || !std::string_view(error.what()).contains(warning.substr(last));
    });
    if (news == known->warnings.end()) throw;
    raise(error.fault(), fmt::format("{}\nwarning: {}", error.what(), *news));
  }
}

std::shared_ptr<const domain::CadFile> Engine::survey(const std::string& bytes, const domain::CadChoice& choice,
                                                      const Call& call) {
  limits::kCadBytes.check(static_cast<double>(bytes.size()), "bytes in a STEP file");
  domain::CadFile file{.digest = digest(bytes), .choice = choice};
  const std::string key = file.digest + domain::key_of(choice);
  std::unique_lock lock(mutex_);
  if (auto known = surveys_.use(key)) return known;
  lock.unlock();
  worker::Task task;
  task.set_step_file(bytes);
  worker::CadChoice& asked = *task.mutable_cad_choice();
  asked.set_role(std::to_underlying(choice.role));
  asked.set_metres(choice.metres);
  asked.mutable_solids()->Assign(choice.solids.begin(), choice.solids.end());
  if (choice.fluid_at) asked.mutable_fluid_at()->Assign(choice.fluid_at->begin(), choice.fluid_at->end());
  const worker::Survey found = run_in_worker(task, call).survey();
  if (found.low_size() != 3 || found.high_size() != 3) throw SolveFailed("the worker did not survey a STEP file");
  std::ranges::copy(found.low(), file.low.begin());
  std::ranges::copy(found.high(), file.high.begin());
  file.volume = found.volume();
  file.unit = found.unit();
  file.has_surfaces = found.has_surfaces();
  file.warnings.assign(found.warnings().begin(), found.warnings().end());
  file.openings = found.openings();
  file.opening_places = found.opening_places();
  auto fresh = std::make_shared<const domain::CadFile>(std::move(file));
  lock.lock();
  surveys_.add(key, fresh, 2 * (sizeof(domain::CadFile) + key.size() + found.ByteSizeLong()));
  return fresh;
}

std::shared_ptr<const domain::Domain> Engine::recall(const std::string& key) {
  const std::scoped_lock lock(mutex_);
  return domains_.use(key);
}

std::shared_ptr<const domain::Domain> Engine::read(const v1::Domain& source, const Call& call) {
  const std::string key = key_of(source);
  if (auto known = recall(key)) return known;
  const domain::Attachments attachments = std::bind_front(v1::attached_bytes, std::cref(source));
  const auto cad_files = [&](const std::string& name, const domain::CadChoice& choice) {
    const std::string* bytes = attachments(name);
    return bytes == nullptr ? nullptr : survey(*bytes, choice, call);
  };
  const auto part_files = [&](const std::string& name, const std::map<std::string, double>& parameters) {
    return attached_part(source, name) != nullptr ? read(source_of_part(source, {name}, parameters), call) : nullptr;
  };
  call.check();
  auto fresh = std::make_shared<const domain::Domain>(
      domain::read_domain({source.document(), parameters_of(source), source.mesh_file(), source.label(), cad_files,
                           source.ignore_symmetry(), attachments, part_files, source.ignore_loads()}));
  std::size_t bytes = fresh->system ? source.ByteSizeLong() : source.document().size() + source.mesh_file().size();
  for (const domain::Formula* formula : formulas_of(*fresh)) bytes += formula->text().size();
  const std::scoped_lock lock(mutex_);
  domains_.add(key, fresh, 8000 + key.size() + 4 * bytes);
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
