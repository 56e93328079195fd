#pragma once

#include <map>
#include <string>

#include "waveport/v1/jobs.pb.h"

namespace waveport::server {

/// The items of a submission: every query at every point of its grid.
class Batch {
 public:
  /// Throws InvalidInput or LimitExceeded for the shape of the batch. What is wrong with an item shows when it runs.
  explicit Batch(v1::SubmitRequest request);

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] std::map<std::string, double> parameters(int item) const;
  [[nodiscard]] v1::Query query(int item) const;

 private:
  v1::SubmitRequest request_;
  int size_ = 0;
};

}  // namespace waveport::server
