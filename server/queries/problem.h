#pragma once

#include "core/planning/request.h"
#include "server/queries/engine.h"

namespace waveport::server {

inline constexpr double kLeastDecibels = 1e-6, kMostDecibels = 1;

/// Checks every field, and returns those that fix the discretisation. Throws InvalidInput that names the field.
[[nodiscard]] scattering::Overrides read_accuracy(const v1::Accuracy& accuracy);

/// What a query needs of its models, in the file's units.
struct Scope {
  scattering::Window window;
  double magnitude = 0;   ///< The |λ| that a disk must reach for it.
  int depth = 0;          ///< The highest threshold index that it names.
  bool searches = false;  ///< Whether it seeks zeros there.
  int derivatives = 0;
  std::vector<double> points;  ///< As in a Request.
  bool descending = false;
  bool is_named_model =
      false;  ///< Whether the model that was named by its id answers alone, so that nothing is solved.
  std::optional<scattering::Wave> incoming;  ///< If its column of S is all that is needed.
  scattering::Observed observed;
  std::vector<domain::Probe> probes;  ///< A system needs them, to share them out among its parts.
};

/// The domain of a query, by its document or by the id of a model, and the accuracy that is asked for.
class Problem {
 public:
  /// Reads the document, or fetches the model that is named. All but `accuracy` must outlive it.
  Problem(Engine& server, const Call& caller, const v1::Domain& source, const v1::Accuracy& accuracy);
  Problem(const Problem&) = delete;
  Problem& operator=(const Problem&) = delete;

  Engine& engine;
  const Call& call;
  const v1::Accuracy asked_accuracy;
  const std::optional<double> band;      ///< If the user named one.
  const std::optional<double> decibels;  ///< If the user gave the tolerance so.
  const double deadline;                 ///< On the call's watch.

  [[nodiscard]] double tolerance() const { return request_.tolerance; }
  [[nodiscard]] bool is_late() const { return call.watch.seconds() >= deadline; }
  [[nodiscard]] std::optional<double> wave_speed() const {
    return domain_ ? domain_->wave_speed : named_.model().wave_speed;
  }
  [[nodiscard]] double size() const { return domain_ ? domain_->size : named_.model().size; }
  [[nodiscard]] Structure structure() const {
    return domain_ ? planning::structure_of(*domain_) : named_.model().fine->structure();
  }
  [[nodiscard]] std::vector<std::string> ends() const;
  /// Throws InvalidInput, saying that `what` needs them, for a domain with no ends.
  void require_ends(std::string_view what) const;
  /// The same for one whose ends are all spaces or loads, so that S is empty.
  void require_guides(std::string_view what) const;
  [[nodiscard]] bool has_space() const { return domain_ ? domain_->has_space() : named_.model().fine->has_space(); }
  /// Throws InvalidInput, saying that `what` needs it, if the domain was named only by the id of a disk.
  [[nodiscard]] const domain::Domain& document_for(std::string_view what) const;

  /// Null if a disk was named by its id. Nothing is then solved.
  [[nodiscard]] const domain::Domain* domain() const { return domain_.get(); }
  [[nodiscard]] const ModelHandle& named() const { return named_; }
  [[nodiscard]] const v1::Domain& source() const { return *source_; }

  /// Throws InvalidInput or LimitExceeded if the scope cannot be asked of this problem.
  [[nodiscard]] planning::Request request_for(const Scope& scope) const;

 private:
  v1::Domain stored_source_;
  const v1::Domain* source_;
  std::shared_ptr<const domain::Domain> domain_;
  ModelHandle named_;
  planning::Request request_;  ///< What all its requests share.
};

}  // namespace waveport::server
