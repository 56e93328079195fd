#pragma once

#include <deque>
#include <functional>

#include "core/document/materials/law_checks.h"
#include "core/scattering/misses.h"
#include "server/queries/problem.h"
#include "server/runtime/pending_models.h"

namespace waveport::server {

class SystemModels;

/// The models that answer one scope of a problem, each over a segment of Re λ in the file's units.
class ModelSet {
 public:
  /// Finds the stored models, and has workers start on the rest. For a system it waits for them too.
  ModelSet(Problem& whose, const Scope& scope);
  ~ModelSet();
  ModelSet(const ModelSet&) = delete;
  ModelSet& operator=(const ModelSet&) = delete;

  Problem& problem;

  /// Waits for the segment that holds this Re λ; nothing if the time limit came first.
  [[nodiscard]] std::optional<Segment> at(double lambda);
  /// Waits for every segment that is solved within the time limit. Throws TimedOut if there is none.
  void await_all();
  /// Those that have been waited for. Where they overlap, the later one answers.
  [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }
  /// The one among them that answers at this Re λ, or null. Threads may call this at once.
  [[nodiscard]] const Segment* find(double lambda) const;
  /// The highest, whose model has the channels of them all. Throws TimedOut if there is none.
  [[nodiscard]] const Segment& top() const;
  /// The channels that are open at the top of the scope, and perhaps more, before all is solved.
  [[nodiscard]] worker::Channels channels();

  using MissList = std::vector<scattering::Miss>;
  /// Solves again, more finely, just where numbers missed, and lays the new segments over the old. `judge` is then
  /// given those misses, computes their numbers again, and returns the ones that still miss. This goes on for as long
  /// as it helps. Returns the misses that are left. `searches` says whether the new models are searched for zeros.
  MissList refine(const MissList& misses, bool searches, const std::function<MissList(const MissList&)>& judge);
  /// Why numbers still miss; empty if that is not known.
  [[nodiscard]] std::string shortfall() const;

  /// Whether no solve is under way for it.
  [[nodiscard]] bool is_solved() const { return pending_.empty() || pending_[0].is_idle(); }
  /// Whether every model was stored already, even those that finer ones have replaced.
  [[nodiscard]] bool is_cached() const { return is_cached_; }
  /// The |λ| that was asked for.
  [[nodiscard]] double band() const { return problem.band.value_or(asked_.modulus()); }
  /// The values of λ, as the laws of materials are judged by them.
  [[nodiscard]] const domain::Asked& asked_of_laws() const { return asked_of_laws_; }
  /// Null unless the domain is a system.
  [[nodiscard]] const SystemModels* system() const { return system_.get(); }
  /// A task that draws or solves as for the highest model. It needs the document of one guide.
  [[nodiscard]] worker::Task task(const scattering::Observed& observed = {}) const;

 private:
  struct Round;

  /// Adds a segment that is in the unit frame.
  void add(const Segment& segment);
  [[nodiscard]] Round round_for(const MissList& misses);
  [[nodiscard]] std::vector<planning::Request> requests_for(const Round& round, bool searches) const;
  void lay_over(const Round& round, bool searches);
  void replace_system(double tolerance);

  planning::Request request_;
  scattering::Window asked_;  ///< The scope's own window, which scaling it to the unit frame and back could miss.
  domain::Asked asked_of_laws_;
  /// At the tolerance, and then at any looser ones that a time limit falls back on, the tightest first.
  std::deque<PendingModels> pending_;
  std::unique_ptr<SystemModels> system_;
  std::vector<Segment> segments_;
  scattering::Shortfall shortfall_;
  bool is_cached_ = true;
};

}  // namespace waveport::server
