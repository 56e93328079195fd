#pragma once

#include <vector>

#include "core/geometry/mesh/size_field.h"
#include "core/geometry/mesh/wavelength.h"
#include "core/geometry/plane/plane_layout.h"

namespace waveport::mesh {

/// Sizes that follow the wavelength, the curvature, the gaps between walls and the distances between corners.
[[nodiscard]] SizeField plane_sizes(const PlaneLayout& layout, const Wavelength& wavelength, const Options& options);

/// The parameters of an arc's mesh vertices, both ends included.
[[nodiscard]] std::vector<double> divide(const geometry::Arc& arc, const SizeField& sizes);

}  // namespace waveport::mesh
