#pragma once

#include "server/runtime/model_cache.h"

namespace waveport::server {

/// The models for one request, in the unit frame: those that are stored, and the rest as workers finish them.
/// Destroying it, or passing its deadline, gives up the solves that nobody else waits for.
class PendingModels {
 public:
  /// Takes what is stored, and starts nothing yet. `deadline` is on the call's watch. All but `request` must outlive
  /// it.
  PendingModels(ModelCache& cache, const domain::Domain& domain, const v1::Domain& source, planning::Request request,
                const Call& call, double deadline = kInfinity);

  [[nodiscard]] bool is_complete() const { return gaps().empty(); }
  [[nodiscard]] bool is_idle() const { return pending_.empty(); }
  /// Has workers solve what is missing, unless the deadline has passed.
  void start();

  /// One that answers at this Re λ. It waits for it, and gives nothing once the deadline has passed.
  [[nodiscard]] std::optional<Segment> at(double lambda);
  /// Waits for all, or until the deadline. They are by rising λ, and meet only at their ends.
  [[nodiscard]] std::vector<Segment> all();
  /// Waits until it is known which channels are open at the top of the request: from a worker, or else null, when the
  /// model there has them.
  [[nodiscard]] std::shared_ptr<const worker::Channels> channels();

 private:
  struct Pending {
    std::unique_ptr<ModelCache::Subscription> subscription;
    double weight;  ///< Its share of the work.
    double fraction = 0;
  };

  [[nodiscard]] std::vector<scattering::Interval> gaps() const;
  [[nodiscard]] const Segment* find(double lambda) const;
  /// Takes the news until `done`, and returns false if the deadline came first.
  bool wait(const std::function<bool()>& done);
  /// Returns the stage of the first solve that is under way.
  std::string take_news();

  ModelCache& cache_;
  const domain::Domain& domain_;
  const v1::Domain& source_;
  planning::Request request_;
  const Call& call_;
  double deadline_;
  std::vector<Segment> segments_;
  std::vector<Pending> pending_;
  std::shared_ptr<const worker::Channels> channels_;
};

}  // namespace waveport::server
