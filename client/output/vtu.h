#pragma once

#include <string>

#include "waveport/v1/studies.pb.h"

namespace waveport::client {

/// VTK's XML unstructured grid, with the point data u_re, u_im and u_abs. It holds no text of the user's.
[[nodiscard]] std::string vtu_text(const v1::FieldReply& field);

}  // namespace waveport::client
