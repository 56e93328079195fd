#include "core/common/errors.h"
#include "server/queries/handlers.h"

namespace waveport::server {

void answer(const Context& context, const v1::ShowRequest& request, v1::ShowReply& reply) {
  if (!request.domain().model_id().empty()) throw InvalidInput("show needs the domain's document, not a model_id");
  const std::shared_ptr<const domain::Domain> domain = context.engine.read(request.domain(), context.call);
  worker::Task task;
  *task.mutable_domain() = request.domain();
  task.mutable_show()->set_draw(request.draw());
  reply.mutable_warnings()->Assign(domain->warnings.begin(), domain->warnings.end());
  reply.MergeFrom(context.engine.run_in_worker(task, context.call).shown());
}

}  // namespace waveport::server
