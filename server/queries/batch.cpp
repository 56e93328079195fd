#include "server/queries/batch.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/text.h"
#include "proto/blocks.h"

namespace waveport::server {

Batch::Batch(v1::SubmitRequest request) : request_(std::move(request)) {
  if (request_.queries().empty()) throw InvalidInput("queries: a job needs at least one");
  if (printable(request_.request_id(), 200) != request_.request_id()) {
    throw InvalidInput("request_id must be one line of at most 200 bytes");
  }
  double items = request_.queries_size();
  std::set<std::string> names;
  for (const v1::Axis& axis : request_.grid()) {
    const std::string name = "grid: the parameter " + in_quotes(axis.parameter());
    if (axis.values().empty()) throw InvalidInput(name + " has no values");
    if (!names.insert(axis.parameter()).second) throw InvalidInput(name + " is given twice");
    if (!std::ranges::all_of(axis.values(), [](double value) { return std::isfinite(value); })) {
      throw InvalidInput(name + " has a value that is not finite");
    }
    items *= axis.values_size();
  }
  limits::kBatchItems.check(items, "items in the batch", "split it");
  size_ = static_cast<int>(items);
}

std::map<std::string, double> Batch::parameters(int item) const {
  std::map<std::string, double> result;
  int rest = item / request_.queries_size();
  for (int index = request_.grid_size() - 1; index >= 0; --index) {
    const v1::Axis& axis = request_.grid(index);
    result[axis.parameter()] = axis.values(rest % axis.values_size());
    rest /= axis.values_size();
  }
  return result;
}

v1::Query Batch::query(int item) const {
  v1::Query result = request_.queries(item % request_.queries_size());
  if (v1::Domain* domain = domain_of(result)) {
    for (const auto& [name, value] : parameters(item)) (*domain->mutable_parameters())[name] = value;
  }
  return result;
}

}  // namespace waveport::server
