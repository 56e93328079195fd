#include "core/geometry/solid/quadratic_cell.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <bit>

#include "core/common/numbers.h"

namespace waveport::mesh {
namespace {

/// The samples are drawn in by this share towards the middle of the cell. A Jacobian may be 0 on the edge of a cusp.
constexpr double kInset = 0.01;
constexpr int kSampledEntities = 14;
/// A regular tetrahedron's determinant over the 3/4 power of the sum of its squared area normals.
constexpr double kRegularShape = 0.3102;

std::pair<int, int> ends_of(simplex::Entity edge) {
  return {std::countr_zero(edge), static_cast<int>(std::bit_width(edge)) - 1};
}

CellSamples make_samples() {
  const std::vector<simplex::Entity>& entities = simplex::entities(3);
  const Eigen::Matrix<double, 4, 3> slopes{{-1, -1, -1}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  CellSamples samples;
  for (int sample = 0; sample < kSampledEntities; ++sample) {
    const Barycentric middle = Barycentric::Constant(1.0 / std::popcount(entities[sample]));
    const Barycentric& point =
        samples.points.emplace_back(((1 - kInset) * simplex::on_entity(entities[sample], middle)).array() + kInset / 4);
    Eigen::Matrix<double, kNodes, 3>& own = samples.gradients.emplace_back();
    own.topRows<4>() = slopes;
    for (int node = 4; node < kNodes; ++node) {
      const auto [a, b] = ends_of(entities[node]);
      own.row(node) = 4 * (point[a] * slopes.row(b) + point[b] * slopes.row(a));
    }
  }
  return samples;
}

}  // namespace

NodeValues node_values(const Tetrahedra& tetrahedra, const std::array<int, 4>& vertices) {
  NodeValues values;
  for (int node = 0; node < 4; ++node) values.col(node) = tetrahedra.mesh.vertices[vertices[node]];
  for (int node = 4; node < kNodes; ++node) {
    const auto [a, b] = ends_of(simplex::entities(3)[node]);
    values.col(node) = tetrahedra.bow_of(edge_between(vertices[a], vertices[b]));
  }
  return values;
}

const CellSamples& cell_samples() {
  static const CellSamples samples = make_samples();
  return samples;
}

std::array<Vector, 4> facet_normals(const Eigen::Matrix3d& jacobian) {
  std::array<Vector, 4> normals;
  for (int i = 0; i < 3; ++i) normals[i] = jacobian.col((i + 1) % 3).cross(jacobian.col((i + 2) % 3));
  normals[3] = -normals[0] - normals[1] - normals[2];
  return normals;
}

Quality::Quality(const NodeValues& values, double sign)
    : shape(0),
      stretch(kInfinity),
      volume(0),
      straight_volume(sign * (values.middleCols<3>(1).colwise() - values.col(0)).determinant()) {
  const int samples = values.rightCols<kNodes - 4>().isZero(0) ? 1 : kSampledEntities;
  double areas = kTiny;
  for (int sample = 0; sample < samples; ++sample) {
    const Eigen::Matrix3d jacobian = values.lazyProduct(cell_samples().gradients[sample]);
    for (const Vector& normal : facet_normals(jacobian)) areas += normal.squaredNorm() / samples;
    const double determinant = sign * jacobian.determinant();
    volume += std::abs(determinant) / samples;
    stretch = std::min(stretch, determinant);
  }
  shape = stretch / (kRegularShape * std::sqrt(areas * std::sqrt(areas)));
  stretch /= volume + kTiny;
}

std::vector<double> orientations(const Mesh& mesh) {
  const auto beyond = neighbours(mesh);
  std::vector<double> signs(mesh.cells.size());
  for (int seed = 0; seed < count(signs); ++seed) {
    if (signs[seed] != 0) continue;
    signs[seed] = 1;
    std::vector<int> reached{seed};
    double volume = 0;
    for (int next = 0; next < count(reached); ++next) {
      const int cell = reached[next];
      const auto edge = [&](int i) {
        return mesh.vertices[mesh.cells[cell].vertices[i]] - mesh.vertices[mesh.cells[cell].vertices[0]];
      };
      volume += signs[cell] * edge(1).cross(edge(2)).dot(edge(3));
      for (int side = 0; side < 4; ++side) {
        const int other = beyond[cell][side];
        if (other == kNone || signs[other] != 0) continue;
        const auto back = std::ranges::find(beyond[other], cell) - beyond[other].begin();
        signs[other] = (side + back) % 2 == 0 ? -signs[cell] : signs[cell];
        reached.push_back(other);
      }
    }
    for (const int cell : reached) signs[cell] *= volume < 0 ? -1 : 1;
  }
  return signs;
}

}  // namespace waveport::mesh
