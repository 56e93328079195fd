#pragma once

#include <string>
#include <vector>

#include "core/document/shapes/shapes.h"

namespace waveport::mesh {

/// Reads a STEP file for its size, volume and unit. Throws InvalidInput, with the cause but no name, for one that is
/// cut short or holds no closed solid, and LimitExceeded for one that is too large.
[[nodiscard]] domain::CadFile survey_step(std::string bytes);

/// Adds the solids of a surveyed file to the model of a GmshSession, with its numbers multiplied by `scale`.
[[nodiscard]] std::vector<std::pair<int, int>> import_step(const domain::CadFile& file, double scale);

}  // namespace waveport::mesh
