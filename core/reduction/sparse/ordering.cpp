#include "core/reduction/sparse/ordering.h"

#include <amd.h>
#include <metis.h>

#include <mutex>
#include <numeric>

#include "core/common/invariant.h"
#include "core/common/numbers.h"

namespace waveport::reduction {

std::vector<int> minimum_degree(const Graph& graph) {
  std::vector<int> order(graph.weights.size());
  std::iota(order.begin(), order.end(), 0);
  if (graph.neighbours.empty()) return order;
  const int status =
      amd_order(count(order), graph.starts.data(), graph.neighbours.data(), order.data(), nullptr, nullptr);
  if (status == AMD_OUT_OF_MEMORY) throw std::bad_alloc();
  require(status >= AMD_OK, "AMD accepts the graph");
  return order;
}

std::vector<int> nested_dissection(Graph graph) {
  if (graph.neighbours.empty()) return minimum_degree(graph);
  static std::mutex mutex;  // METIS's random numbers are global, and the same domain must give the same model.
  const std::lock_guard lock(mutex);
  int size = count(graph.weights);
  std::vector<int> order(size);
  std::vector<int> places(size);
  const int status = METIS_NodeND(&size, graph.starts.data(), graph.neighbours.data(), graph.weights.data(), nullptr,
                                  order.data(), places.data());
  if (status == METIS_ERROR_MEMORY) throw std::bad_alloc();
  require(status == METIS_OK, "METIS accepts the graph");
  return order;
}

}  // namespace waveport::reduction
