#pragma once

#include "core/planning/systems/assembly.h"
#include "server/queries/model_set.h"

namespace waveport::server {

/// The models of a system, which are assembled for each query from the stored models of its parts.
class SystemModels {
 public:
  /// `request` is that of the scope. The problem must outlive it.
  SystemModels(Problem& problem, Scope scope, planning::Request request);

  /// Waits for every part, and returns models of the whole request in the unit frame, by rising λ. Parts whose joins
  /// need more closed modes are solved again for them. Throws TimedOut if a part has no model in time.
  [[nodiscard]] std::vector<Segment> segments(double tolerance);

  /// About the parts, as they were last solved.
  [[nodiscard]] std::vector<std::string> warnings() const;
  /// The models of the guide, if the system is just one guide with loads. Otherwise null.
  [[nodiscard]] const ModelSet* lone_guide() const;

 private:
  /// One that was not measured.
  struct Part {
    v1::Domain source;
    Call call;
    std::optional<Problem> problem;
    std::optional<ModelSet> models;
  };
  /// Null for a part that was measured.
  using Parts = std::vector<std::unique_ptr<Part>>;

  [[nodiscard]] Scope scope_of(int part) const;
  [[nodiscard]] Parts solved_parts(double tolerance) const;
  /// The ranges of λ, in the file's units, in each of which every part has one model.
  [[nodiscard]] std::vector<scattering::Interval> pieces(const Parts& parts) const;
  /// Null for a part that has none at this λ.
  [[nodiscard]] std::vector<const Segment*> segments_at(const Parts& parts, double lambda) const;
  /// Raises the joints and the depth to what the models need. Returns whether a part must be solved again for that.
  bool assemble(const Parts& parts, double tolerance, std::vector<Segment>& segments);

  Problem& problem_;
  const domain::System& system_;
  Scope scope_;
  planning::Request request_;
  planning::Joints joints_;
  int depth_;  ///< That which parts with a free end are asked for. They number the thresholds of their joins too.
  Parts parts_;
};

}  // namespace waveport::server
