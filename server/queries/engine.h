#pragma once

#include <functional>
#include <mutex>

#include "core/document/domain.h"
#include "server/runtime/model_cache.h"
#include "waveport/v1/queries.pb.h"

namespace waveport::server {

/// Takes the plan, the blocks and the parts of an answer, in order, from the thread that runs the query.
using Emit = std::function<void(v1::Event& event)>;

/// The file that those names lead to from a system's, with these parameters. Each must be attached.
[[nodiscard]] v1::Domain source_of_part(const v1::Domain& system, const std::vector<std::string>& files,
                                        const std::map<std::string, double>& parameters);

/// Answers any query. It knows nothing of gRPC or of jobs, which both come through `run`.
class Engine {
 public:
  Engine(ModelCache& models, WorkerPool& pool, Launcher& launcher)
      : models_(models), pool_(pool), launcher_(launcher) {}

  [[nodiscard]] v1::Answer run(const v1::Query& query, const Call& call, const Emit& emit);

  [[nodiscard]] ModelCache& models() { return models_; }
  [[nodiscard]] int workers() const { return pool_.places(); }

  /// Documents that were read lately are not read again. A worker surveys any STEP file that is new.
  [[nodiscard]] std::shared_ptr<const domain::Domain> read(const v1::Domain& source, const Call& call);

  /// For work whose result is not cached.
  [[nodiscard]] worker::Report run_in_worker(const worker::Task& task, const Call& call);

 private:
  /// A domain that was read lately; null if there is none.
  [[nodiscard]] std::shared_ptr<const domain::Domain> recall(const std::string& key);
  [[nodiscard]] std::shared_ptr<const domain::CadFile> survey(const std::string& bytes, const domain::CadChoice& choice,
                                                              const Call& call);

  ModelCache& models_;
  WorkerPool& pool_;
  Launcher& launcher_;
  std::mutex mutex_;
  Recent<domain::Domain> domains_{std::size_t{32} << 20};
  Recent<domain::CadFile> surveys_{std::size_t{1} << 20};  ///< Without their shapes, which only workers have.
};

}  // namespace waveport::server
