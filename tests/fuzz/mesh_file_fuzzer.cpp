#include <cstdint>
#include <cstdlib>

#include "core/common/errors.h"
#include "core/document/mesh_files/mesh_file.h"

/// Any bytes give one of our own errors, or a mesh whose indices are all in range.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    const auto file = waveport::domain::read_mesh_file({reinterpret_cast<const char*>(data), size});
    for (const auto* elements : {&file.cells, &file.facets}) {
      for (const auto& element : *elements) {
        for (const int node : element.nodes) {
          if (node < 0 || node >= std::ssize(file.points)) std::abort();
        }
      }
    }
  } catch (const waveport::Error&) {
    return 0;
  }
  return 0;
}
