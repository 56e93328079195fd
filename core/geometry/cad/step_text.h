#pragma once

#include <string_view>

namespace waveport::cad {

/// What must hold of a STEP file before OpenCASCADE reads it. Throws InvalidInput, with the cause but no name, for a
/// file that is cut short, is damaged or refers to others, and LimitExceeded for one that is too large.
void check_step_text(std::string_view bytes);

}  // namespace waveport::cad
