#pragma once

#include "server/queries/problem.h"

namespace waveport::server {

/// The power that leaves at a point or in a band, by every end but that of the incoming wave. A source that reflects
/// r_s, before a domain that reflects r, sends in its own wave over 1 − r_s r.
struct Delivered {
  double value = 0, error = kInfinity;
};

/// Fills in the reply for the points or the bands of one domain, and returns that power for each.
std::vector<Delivered> sweep_power(Problem& problem, const v1::PowerRequest& request, v1::PowerReply& reply);

}  // namespace waveport::server
