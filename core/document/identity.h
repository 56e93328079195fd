#pragma once

#include <string>

#include "core/document/domain.h"

namespace waveport::domain {

/// A digest of everything in the domain that a result depends on.
[[nodiscard]] std::string identity_of(const Domain& domain);

/// The same for one shape.
[[nodiscard]] std::string identity_of(const Shape& shape);

}  // namespace waveport::domain
