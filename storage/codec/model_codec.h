#pragma once

#include <optional>
#include <string>

#include "core/scattering/model.h"

namespace waveport::storage {

[[nodiscard]] std::string encode(const scattering::Model& model);

/// Nothing unless the bytes are a whole, consistent model.
[[nodiscard]] std::optional<scattering::Model> decode_model(const std::string& bytes);

/// Equal coverages have equal bytes: the message has no map.
[[nodiscard]] std::string encode(const scattering::Validity& coverage);
[[nodiscard]] scattering::Validity decode_coverage(const std::string& bytes);

}  // namespace waveport::storage
