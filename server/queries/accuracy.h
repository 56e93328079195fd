#pragma once

#include "core/scattering/validity.h"
#include "waveport/v1/common.pb.h"

namespace waveport::server {

/// Checks every field, and returns those that fix the discretisation. Throws InvalidInput that names the field.
[[nodiscard]] scattering::Overrides read_accuracy(const v1::Accuracy& accuracy);

}  // namespace waveport::server
