#include <cstdint>

#include "core/common/errors.h"
#include "core/document/domain.h"

/// Any bytes give a domain or one of our own errors.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    static_cast<void>(waveport::domain::read_domain({std::string(data, data + size), {}, {}}));
  } catch (const waveport::Error&) {
    return 0;
  }
  return 0;
}
