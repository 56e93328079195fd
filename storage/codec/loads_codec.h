#pragma once

#include "core/scattering/response.h"
#include "storage/model.pb.h"

// The channels, the sources and the probes of a stored response.
namespace waveport::storage {

void write_loads(const scattering::Response& response, stored::Discretisation& out);

[[nodiscard]] int count_loads(const stored::Discretisation& in);
/// Returns false if they are damaged.
[[nodiscard]] bool read_loads(const stored::Discretisation& in, const stored::Model& model, scattering::Response& data);

}  // namespace waveport::storage
