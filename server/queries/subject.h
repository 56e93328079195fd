#pragma once

#include <deque>
#include <functional>

#include "core/document/materials/law_checks.h"
#include "server/queries/engine.h"
#include "server/runtime/pending_models.h"

namespace waveport::server {

/// What a query needs of its models, in the file's units.
struct Need {
  scattering::Window window;
  double magnitude = 0;   ///< The |λ| that a disk must reach for it.
  int depth = 0;          ///< The highest threshold index that it names.
  bool searches = false;  ///< Whether it seeks zeros there.
  int derivatives = 0;
  std::vector<double> points;  ///< As in a Demand.
  bool descending = false;
};

/// A model, and the range of Re λ that it answers, in the file's units.
struct Part : scattering::Interval {
  Lease lease;

  [[nodiscard]] const scattering::Model& model() const { return lease.model(); }
};

/// The domain of a request at the accuracy asked for, and the models that answer for it.
class Subject {
 public:
  /// Whether a part's model is fine enough. It is asked of each part once, before the part is given out.
  using Judge = std::function<bool(const Part&)>;

  /// Reads the document, or fetches the model that is named. `source` must outlive it.
  Subject(Engine& engine, const Call& call, const v1::Domain& source, const v1::Accuracy& accuracy);
  Subject(const Subject&) = delete;
  Subject& operator=(const Subject&) = delete;

  [[nodiscard]] double tolerance() const { return demand_.wanted.tolerance; }
  [[nodiscard]] std::optional<double> wave_speed() const;
  [[nodiscard]] std::vector<std::string> ends() const;
  [[nodiscard]] double size() const { return domain_ ? domain_->size : named_.model().size; }
  /// The distance over which zeros near λ are sought: |λ|, or less where they lie densely.
  [[nodiscard]] double scale_at(Complex lambda) const;
  /// Null if a disk was named by its id.
  [[nodiscard]] const domain::Domain* domain() const { return domain_.get(); }
  [[nodiscard]] bool is_lossy() const { return domain_ && domain_->has_laws(); }
  /// The values of λ of the last request, as the laws are judged by them.
  [[nodiscard]] const domain::Asked& asked_of_laws() const { return asked_of_laws_; }
  /// Throws InvalidInput, saying that `what` needs them, for a domain with no ends.
  void require_ends(std::string_view what) const;

  /// Finds the stored models for `need`, and orders the rest. Where `judge` finds one too coarse, that part alone is
  /// solved again.
  void request(const Need& need, Judge judge = {});
  /// The part that holds this Re λ, once it is solved; null if the time limit came first.
  [[nodiscard]] const Part* part_at(double lambda);
  /// Every part that is solved within the time limit, by rising λ. Throws TimedOut if there is none.
  [[nodiscard]] std::vector<Part> parts();
  /// Those that have been given out so far, in no order.
  [[nodiscard]] const std::deque<Part>& used() const { return parts_; }
  /// The highest of them, whose model has the channels of them all. Throws TimedOut if there is none.
  [[nodiscard]] const Part& top() const;
  /// The channels that are open at the top of the need, and perhaps more, before all is solved.
  [[nodiscard]] worker::Channels channels();

  /// Whether no solve is under way for it.
  [[nodiscard]] bool is_solved() const { return gatherings_.empty() || gatherings_[0].is_idle(); }
  [[nodiscard]] bool is_late() const { return call_.watch.seconds() >= deadline_; }
  /// Why a finer model could not be had; empty if that is not known.
  [[nodiscard]] std::string obstacle() const;
  /// The |λ| that was asked for.
  [[nodiscard]] double band() const {
    return band_.value_or(demand_.wanted.window ? demand_.wanted.window->modulus() / square(size()) : 0);
  }

  /// A task that draws or solves as for the highest model. It needs the document.
  [[nodiscard]] worker::Task task() const;

 private:
  void check_laws(const Need& need);
  [[nodiscard]] Part part_of(const Share& share) const;
  /// Adds the share to the parts, or else the finer ones that replace it.
  void settle(const Share& share);
  [[nodiscard]] std::vector<Share> refined(const Share& share);
  [[nodiscard]] const Part* settled_at(double lambda) const;

  Engine& engine_;
  const Call& call_;
  v1::Domain stored_source_;  ///< Of a window that was named by its id.
  const v1::Domain* source_;
  std::optional<double> band_;
  double deadline_;
  std::shared_ptr<const domain::Domain> domain_;
  Lease named_;
  planning::Demand demand_;
  scattering::Interval asked_;  ///< The need's own range, which scaling it to the unit frame and back could miss.
  domain::Asked asked_of_laws_{};
  Judge judge_;
  /// At the tolerance, and then at any looser ones that a time limit falls back on, the loosest first.
  std::deque<PendingModels> gatherings_;
  std::deque<Part> parts_;
  std::string obstacle_;
};

}  // namespace waveport::server
