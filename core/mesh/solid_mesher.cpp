#include "core/mesh/solid_mesher.h"

#include "core/common/errors.h"

namespace waveport::mesh {

Mesh mesh_solid(const domain::Domain&, const std::vector<Opening>&, const Wavelength&, const Options&) {
  throw InvalidInput("solid domains are not supported yet");
}

}  // namespace waveport::mesh
