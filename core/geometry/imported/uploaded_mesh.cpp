#include "core/geometry/imported/uploaded_mesh.h"

#include <Eigen/LU>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/mesh/extrusion.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

/// A cell on a cut or a wall is halved once its longest edge passes this multiple of the size asked for. Halving
/// overshoots, so a smaller multiple adds unknowns that the tolerance does not need.
constexpr double kSizeSlack = 1.6;

}  // namespace

Mesh mesh_uploaded(const domain::Domain& domain, const std::vector<Opening>& openings, const Wavelength& wavelength,
                   const Options& options) {
  Mesh mesh = uploaded_cells(domain);
  const int order = std::ranges::max_element(domain.mesh->cells, {}, &domain::MeshFile::Element::order)->order;
  for (int end = 0; end < count(openings); ++end) {
    const Options::End& cut = options.ends[end];
    mesh.cuts.push_back(extrude_end(mesh, domain, openings[end], end, order, cut.least + cut.margin));
  }
  double volume = 0;
  for (const Cell& cell : mesh.cells) volume += std::abs(mesh.place(cell, mesh.center()).jacobian.determinant());
  wavelength.check_volume(volume / (mesh.dimension == 2 ? 2 : 6), mesh.dimension);
  const auto too_coarse = [&](const Cell& cell) {
    return std::ranges::any_of(cell.marks, [&](int mark) {
      if (mark == kNone) return false;
      const Boundary& boundary = mesh.boundaries[mark];
      const double size = boundary.end != kNone ? options.ends[boundary.end].size : wavelength.wall_size(boundary.wall);
      return longest_edge(mesh, cell) > kSizeSlack * size;
    });
  };
  while (bisect(mesh, too_coarse)) check_unknowns(count(mesh.cells), 2, mesh.dimension);
  return mesh;
}

}  // namespace waveport::mesh
