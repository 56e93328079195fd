#pragma once

#include <functional>
#include <span>

#include "core/scattering/sweep.h"
#include "server/queries/model_set.h"
#include "server/queries/point_list.h"

namespace waveport::server {

// Models for a list of points, and S at the points. Sweeps, maps, powers and designs share these.

/// If `resolves`, the models can also be searched for narrow resonances, unless a law forbids that.
[[nodiscard]] Scope scope_of(const Problem& problem, const PointList& points, const scattering::SweepQuery& query,
                             bool resolves = false);

/// What an even sweep would step over.
struct Features {
  std::vector<double> lambdas;  ///< Thresholds, and points across each narrow resonance, in no order.
  std::vector<double> breaks;   ///< Of the laws, as values of λ. An integral must not step across one.
  std::string warning;          ///< Empty if all were found.
};

/// Waits for all the models of a scope that resolves, and searches beside the points. Where a law or the caller forbids
/// a search, only the thresholds and the breaks are found.
[[nodiscard]] Features find_features(ModelSet& models, const PointList& points, bool searches = true);

/// Calls `visit` with each block of the points, in order, from the segments that have been waited for. Points that have
/// no segment come with a null model. Threads may call this at once.
void sweep_segments(const ModelSet& models, const scattering::SweepQuery& query, std::span<const Complex> lambdas,
                    const std::function<void(const scattering::Model*, const scattering::Block&)>& visit);

/// Is given the index of a point, and the model, the block and the place in it that have its S. The model is null if
/// the time limit came first. It is called from many threads.
using PointVisitor = std::function<void(std::size_t index, const scattering::Model* model,
                                        const scattering::Block& block, std::size_t place)>;

/// Waits for all the models, visits each point once, and returns those that miss.
ModelSet::MissList visit_points(ModelSet& models, const scattering::SweepQuery& query, std::span<const Complex> lambdas,
                                const PointVisitor& visit);

/// The same, but points that miss are solved again, and then visited again.
scattering::Misses visit_and_refine(ModelSet& models, const scattering::SweepQuery& query,
                                    std::span<const Complex> lambdas, const PointVisitor& visit);

}  // namespace waveport::server
