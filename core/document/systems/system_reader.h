#pragma once

#include "core/document/domain.h"
#include "core/document/text/document.h"

namespace waveport::domain {

/// Reads a document that has `parts`.
[[nodiscard]] Domain read_system(const Node& root, const Input& source);

}  // namespace waveport::domain
