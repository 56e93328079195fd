#pragma once

#include "core/domain/values.h"

namespace waveport::domain {

/// The keys that name a shape, plane or solid, followed by `others`.
[[nodiscard]] std::vector<std::string> shape_keys(const std::vector<std::string>& others = {});

[[nodiscard]] bool names_a_solid(const Node& item);

/// The one shape among the keys of `item`.
[[nodiscard]] Shape read_shape(const Node& item, int dimension, Values& values);

[[nodiscard]] Section read_section(const Node& item, Values& values);

}  // namespace waveport::domain
