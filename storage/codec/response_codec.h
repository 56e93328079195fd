#pragma once

#include <memory>

#include "core/scattering/response.h"
#include "storage/model.pb.h"

namespace waveport::storage {

void write_response(const scattering::Response& response, stored::Discretisation& out);

/// Null unless it is whole and consistent. What it covers is left for the caller to set.
[[nodiscard]] std::shared_ptr<scattering::Response> read_response(const stored::Discretisation& in,
                                                                  const stored::Model& model);

}  // namespace waveport::storage
