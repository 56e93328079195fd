#pragma once

#include "waveport/v1/queries.pb.h"

namespace waveport::v1 {

/// Point `index` of a block, as a unary reply has it.
void expand(const SweepPlan& plan, const Block& block, int index, SMatrixPoint& point);
void expand(const SweepPlan& plan, const Block& block, int index, DelayPoint& point);

/// Gathers the events of one query into its whole answer.
class AnswerBuilder {
 public:
  void take(const Event& event);
  [[nodiscard]] Answer& answer() { return answer_; }

 private:
  SweepPlan plan_;
  Answer answer_;
};

/// The message that is set in a Query or an Answer; null if none is.
[[nodiscard]] const google::protobuf::Message* chosen(const google::protobuf::Message& choice);

/// The domain of whichever request is set; null if none is.
[[nodiscard]] Domain* domain_of(Query& query);
[[nodiscard]] const Domain* domain_of(const Query& query);

/// The content of the attachment of this name; null if there is none.
[[nodiscard]] const std::string* attached_bytes(const Domain& domain, const std::string& name);

/// The same for the file of a part.
[[nodiscard]] const Domain* attached_part(const Domain& domain, const std::string& name);

/// Value `index` of a range's real or imaginary parts. Both ends are exact.
[[nodiscard]] double range_value(double start, double stop, std::int64_t count, std::int64_t index);

/// Value `index` of a real range, which may be logarithmic.
[[nodiscard]] double range_value(const Range& range, std::int64_t index);

}  // namespace waveport::v1
