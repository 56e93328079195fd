#pragma once

#include <atomic>
#include "core/studies/family.h"
#include "server/queries/handlers.h"
#include "server/queries/problem.h"

namespace waveport::server {

/// A document with some of its parameters left open. Its solves queue as a batch does.
class ParametricDomain {
 public:
  /// All but `names` must outlive it.
  ParametricDomain(const Context& context, const v1::Domain& source, const v1::Accuracy& accuracy,
                   std::vector<std::string> names);
  ParametricDomain(const ParametricDomain&) = delete;
  ParametricDomain& operator=(const ParametricDomain&) = delete;

  /// Calls `work` with the domain at `values`. What is wrong with that domain is told with the values.
  void with(const study::Parameters& values, const std::function<void(Problem&)>& work) const;
  /// On as many threads as there are workers. The first failure stops the rest. With no `stage` it tells no progress.
  void side_by_side(int size, std::string_view stage, const std::function<void(int)>& work) const;
  /// It is lossy if a domain that `with` has read so far is.
  [[nodiscard]] study::Family family();

  [[nodiscard]] const Call& call() const { return quiet_; }
  [[nodiscard]] bool is_late() const { return quiet_.watch.seconds() >= deadline_; }
  /// Known once a search has been made.
  [[nodiscard]] double tolerance() const { return tolerance_; }
  /// About the first domain that was searched.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  const Context& context_;
  const v1::Domain& source_;
  v1::Accuracy accuracy_;
  double deadline_ = kInfinity;
  std::vector<std::string> names_;
  Call quiet_;
  double tolerance_ = 0;
  std::vector<std::string> warnings_;
  mutable std::atomic<bool> is_lossy_ = false;
};

}  // namespace waveport::server
