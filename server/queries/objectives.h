#pragma once

#include "core/studies/least_squares.h"
#include "server/queries/handlers.h"

namespace waveport::server {

/// Answers a design that has objectives, and returns the values of the parameters that are named.
[[nodiscard]] study::Parameters meet_objectives(const Context& context, const v1::DesignRequest& request,
                                                const std::vector<std::string>& names, const study::Bounds& bounds,
                                                double tolerance, v1::DesignReply& reply);

}  // namespace waveport::server
