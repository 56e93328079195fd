#pragma once

#include <functional>
#include <optional>
#include <span>

#include "core/scattering/sweep.h"
#include "core/studies/resonances/search.h"
#include "server/queries/point_list.h"
#include "server/queries/subject.h"

namespace waveport::server {

// Models for a list of points, and S at the points. Sweeps, powers and designs share these.

/// Orders the models that the points need. `judge` is as for Subject::request.
void request_points(Subject& subject, const PointList& points, const scattering::SweepQuery& query,
                    const Subject::Judge& judge);

/// A judge that tries a sample of the points. They must outlive it.
[[nodiscard]] Subject::Judge judge_by_sample(const PointList& points, const scattering::SweepQuery& query,
                                             const Call& call);

/// What an even sweep would step over.
struct Features {
  std::vector<double> lambdas;  ///< Thresholds, and points across each narrow resonance, in no order.
  std::string warning;          ///< Empty if all were found.
};

/// Orders models that can be searched, waits for them all, and searches beside the points. Where laws are tables there
/// is no search, and only the thresholds are found.
[[nodiscard]] Features request_features(Subject& subject, const PointList& points, const scattering::SweepQuery& query,
                                        const Subject::Judge& judge, const Call& call);

/// Is given the index of a point, and the model, the block and the place in it that have its S. The model is null if
/// the time limit came first.
using PointVisitor = std::function<void(std::size_t index, const scattering::Model* model,
                                        const scattering::Block& block, std::size_t place)>;

/// Evaluates real points that the subject has been asked for, in order.
scattering::Misses visit_points(Subject& subject, const scattering::SweepQuery& query, std::span<const double> lambdas,
                                const Call& call, const PointVisitor& visit);

}  // namespace waveport::server
