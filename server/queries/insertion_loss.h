#pragma once

#include "server/queries/problem.h"

namespace waveport::server {

/// The power of one domain, with the insertion loss and the weighted total if the request asks for them.
void measure_power(Problem& problem, const v1::PowerRequest& request, v1::PowerReply& reply);

}  // namespace waveport::server
