#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/geometry/curves/frame.h"
#include "core/geometry/simplex/patch.h"

/// Everything here is in the domain's unit frame.
namespace waveport::mesh {

using simplex::Barycentric;
using simplex::Vector;

inline constexpr int kNone = -1;

/// What a marked facet is.
struct Boundary {
  enum class Kind { kWall, kCut, kInterface, kMirror };

  Kind kind = Kind::kWall;
  domain::Wall wall;
  int end = kNone;            ///< Of a cut.
  int obstacle = kNone;       ///< Of a wall that is an obstacle's.
  int carrier = kNone;        ///< Which smooth curve or surface it lies on, if that is curved.
  int mirror = kNone;         ///< Which plane of symmetry it lies in. The axis of a meridian plane counts as one.
  std::uint64_t sources = 0;  ///< Of a wall: a bit for each source that moves it.

  /// Takes the wall or the source of one of a domain's `boundaries`, which holds it.
  void take(const domain::Obstacle& selector, const geometry::Frame& frame) {
    if (selector.source < 0) wall = frame.inward(selector.wall);
    if (selector.source >= 0) sources |= std::uint64_t{1} << selector.source;
  }

  bool operator==(const Boundary&) const = default;
};

/// A simplex within a patch. Refining cuts cells but never patches, so the geometry stays exact.
struct Cell {
  std::array<int, 4> vertices{kNone, kNone, kNone, kNone};
  std::array<int, 4> marks{kNone, kNone, kNone, kNone};   ///< The Boundary of the facet opposite each vertex.
  Eigen::Matrix4d corners = Eigen::Matrix4d::Identity();  ///< Column i is vertex i in the patch's coordinates.
  int patch = 0;
  int material = 0;
  int order = 1;       ///< Of its polynomials.
  int origin = kNone;  ///< A label that its parts inherit when it is cut.
};

struct Mesh {
  int dimension = 2;
  bool is_meridian = false;  ///< Whether it is a half-plane through the x axis of a body of revolution.
  geometry::Frame frame;
  std::vector<Vector> vertices;
  std::vector<Cell> cells;
  std::vector<simplex::Patch> patches;
  std::vector<Boundary> boundaries;
  std::vector<std::vector<int>> materials{{}};  ///< The regions that each material lies in. The first is in none.
  std::vector<double> cuts;  ///< For each end, the distance from its reference plane to its cut, or the radius of that.
  std::vector<int> idle_obstacles, idle_regions, idle_boundaries;  ///< Those that miss the guide.
  std::vector<int> hidden_regions;  ///< Those that meet the guide under later ones, and so may be in no material.
  /// The straight ends of a body in a whole space run on where the air outside is too. Their patches start here.
  int first_hidden_patch = std::numeric_limits<int>::max();

  /// The volume between the cells' boundary and the true one. Every discretisation on these patches shares it.
  double misplaced = 0;
  /// What the cells' quadrature may miss of coefficients and admittances, as a volume that would matter as much.
  double unresolved = 0;
  /// For each vertex on a singular edge of a solid, the α of the terms r^α that are added to the polynomials there, and
  /// otherwise 0. Empty if there are none.
  std::vector<double> exponents;
  /// Only in the coarse discretisation of a solid: for each lining, the thickness of its boundary layers, whose effect
  /// at singular edges is to be doubted. See `Integrator::edge_doubt`.
  std::vector<double> doubted_layers;

  [[nodiscard]] bool is_hidden(const Cell& cell) const { return cell.patch >= first_hidden_patch; }
  /// Adds a straight cell with a patch of its own, its vertices in rising order.
  Cell& add_cell(std::array<int, 4> corners);
  /// The index of `boundary`, which is added if it is new.
  int mark(const Boundary& boundary);
  int material(const std::vector<int>& regions);

  /// A point of a cell, with the Jacobian in the cell's own coordinates.
  [[nodiscard]] simplex::Patch::Placement place(const Cell& cell, const Barycentric& point) const;
  [[nodiscard]] Barycentric center() const;
};

/// The vertices of an entity of a cell, rising, then kNone.
using VertexSet = std::array<int, 4>;

[[nodiscard]] VertexSet vertices_of(const Cell& cell, simplex::Entity entity);

struct VertexSetHash {
  std::size_t operator()(const VertexSet& set) const;
};

/// The facet that is opposite `vertex`.
constexpr simplex::Entity facet_entity(int dimension, int vertex) { return ((2U << dimension) - 1) ^ (1U << vertex); }

/// The outward normal of the facet opposite `vertex`, whose length is the facet's area per unit of its quadrature.
[[nodiscard]] Vector area_normal(const Eigen::Matrix3d& jacobian, int dimension, int vertex);

/// For each cell, the cell beyond the facet opposite each of its vertices, or kNone.
[[nodiscard]] std::vector<std::array<int, 4>> neighbours(const Mesh& mesh);

/// Lists every cell's vertices in rising order, as the basis needs.
void sort_vertices(Mesh& mesh);

}  // namespace waveport::mesh
