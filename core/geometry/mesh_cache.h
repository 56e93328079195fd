#pragma once

#include <functional>

#include "core/geometry/mesh/mesh.h"
#include "core/geometry/mesh/wavelength.h"

namespace waveport::mesh {

/// What `make` gives, unless this process has lately meshed a lossy domain that differs only in its laws, and whose
/// laws asked for the same sizes. The mesh is then the very one that `make` would give, so no result depends on what
/// was solved before.
[[nodiscard]] Mesh reused_or_made(const domain::Domain& domain, const Options& options, Wavelength& wavelength,
                                  const std::function<Mesh()>& make);

/// How many times `make` has been called.
[[nodiscard]] int meshes_made();

}  // namespace waveport::mesh
