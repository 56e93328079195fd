#pragma once

#include <optional>
#include <string>

#include "core/scattering/model.h"

namespace waveport::storage {

[[nodiscard]] std::string encode(const scattering::Model& model);

/// Nothing unless the bytes are a whole, consistent model.
[[nodiscard]] std::optional<scattering::Model> decode_model(const std::string& bytes);

/// Equal validities have equal bytes: the message has no map.
[[nodiscard]] std::string encode(const scattering::Validity& validity);
[[nodiscard]] scattering::Validity decode_validity(const std::string& bytes);

}  // namespace waveport::storage
