#include <ranges>

#include "core/common/errors.h"
#include "core/document/systems/system.h"
#include "server/queries/handlers.h"

namespace waveport::server {
namespace {

void describe_system(const domain::Domain& domain, v1::ShowReply& reply) {
  constexpr std::array kLoads{"rigid", "impedance", "flanged", "unflanged"};
  const domain::System& system = *domain.system;
  reply.set_dimension(domain.dimension);
  reply.set_size(domain.size);
  v1::ShownSystem& shown = *reply.mutable_system();
  const auto write_place = [&](const domain::System::Place& place, v1::ShownSystem::Terminal& out) {
    out.set_part(place.part);
    out.set_end(system.name_of(place).substr(system.parts[place.part].name.size() + 1));
  };
  for (const domain::System::Part& part : system.parts) {
    v1::ShownSystem::Part& out = *shown.add_parts();
    out.set_name(part.name);
    out.set_file(part.files.back());
  }
  for (const domain::System::Join& join : system.joins) {
    v1::ShownSystem::Join& out = *shown.add_joins();
    write_place(join.ends[0], *out.mutable_first());
    write_place(join.ends[1], *out.mutable_second());
    out.set_length(join.length);
  }
  for (const auto& [end, place] : std::views::zip(domain.ends, system.ends)) {
    v1::ShownSystem::End& out = *shown.add_ends();
    out.set_name(end.name);
    write_place(place, *out.mutable_terminal());
    out.set_load(end.load ? kLoads.at(std::to_underlying(end.load->kind)) : end.is_space() ? "space" : "");
  }
}

}  // namespace

void answer(const Context& context, const v1::ShowRequest& request, v1::ShowReply& reply) {
  if (!request.domain().model_id().empty()) throw InvalidInput("show needs the domain's document, not a model_id");
  const std::shared_ptr<const domain::Domain> domain = context.engine.read(request.domain(), context.call);
  reply.mutable_warnings()->Assign(domain->warnings.begin(), domain->warnings.end());
  if (domain->system && !domain->system->parts[0].name.empty()) return describe_system(*domain, reply);
  worker::Task task;
  *task.mutable_domain() = request.domain();
  task.mutable_show()->set_draw(request.draw());
  reply.MergeFrom(context.engine.run_in_worker(task, context.call).shown());
}

}  // namespace waveport::server
