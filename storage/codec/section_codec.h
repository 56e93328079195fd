#pragma once

#include "core/scattering/ends/section.h"
#include "storage/model.pb.h"

namespace waveport::storage {

void write_section(const scattering::Section& section, stored::Section& out);
[[nodiscard]] scattering::Section read_section(const stored::Section& in);

}  // namespace waveport::storage
