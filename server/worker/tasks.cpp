#include "server/worker/tasks.h"

#include "core/solve/build_model.h"
#include "storage/codec/model_codec.h"

namespace waveport::worker {

Report perform(const Task& task, const Progress& progress) {
  const v1::Domain& given = task.domain();
  const domain::Domain domain =
      domain::read_domain({given.document(), {given.parameters().begin(), given.parameters().end()}, given.mesh_file()});
  const scattering::Coverage coverage = storage::decode_coverage(task.coverage());
  Report report;
  report.set_model(storage::encode(solve::build_model(domain, coverage, task.memory_bytes(), progress)));
  return report;
}

}  // namespace waveport::worker
