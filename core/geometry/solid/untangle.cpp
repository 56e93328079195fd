#include "core/geometry/solid/untangle.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <limits>
#include <span>

#include "core/common/numbers.h"
#include "core/geometry/simplex/quadrature.h"
#include "core/geometry/solid/quadratic_cell.h"
#include "core/geometry/solid/swaps.h"

namespace waveport::mesh {
namespace {

/// Cells whose shape is below this are swapped, and their vertices move. A higher bound gives better cells, slowly.
constexpr double kPoorShape = 0.4;
/// Edges are bowed where a cell's stretch is below this, and no move takes a cell below the second. Higher bounds give
/// better cells, of which more are curved.
constexpr double kPoorStretch = 0.3, kGuardedStretch = 0.15;
/// A cell is cut if it is about to turn inside out, or is flatter than any gap between walls explains.
constexpr double kHopelessStretch = 1e-3, kHopelessShape = 1e-5;
/// A cell has no volume but for rounding if it has less than this share of the product of three of its edges.
constexpr double kFlatVolume = 1e-9;
/// A bent cell whose samples are above this stretch is valid between them too. Any other is also sampled at the points
/// of a rule of this degree.
constexpr double kSafeStretch = 0.15;
constexpr int kDenseDegree = 10;
/// The functional is continued to negative Jacobians, with a bend over this share of the mean. It is gentle in a cell
/// that is inside out, so that mending that cell does not flatten its neighbours.
constexpr double kValidSoftness = 0.005, kTangledSoftness = 0.25;
/// A cell that is flat is measured against a volume of this share of its size cubed, since it has none of its own.
constexpr double kLeastVolume = 0.01;
/// A node rests once a move gains less than this share. More sweeps and rounds mend few more cells.
constexpr double kLeastGain = 5e-3;
constexpr int kMostSweeps = 10, kMostHalvings = 6, kMostRounds = 5;

/// The functional at one sample, as a node moves by d. The Jacobian changes by a matrix of rank one, so the normals and
/// the determinant are linear in d, and the functional is a quadratic over a linear function.
struct Term {
  double constant = 0;
  Vector linear = Vector::Zero();
  Eigen::Matrix3d quadratic = Eigen::Matrix3d::Zero();
  double determinant, softness;
  Vector slope = Vector::Zero();
  double floor = -kInfinity;  ///< Below this determinant a move would spoil a cell to mend another.

  /// `scale` makes the mean determinant 1.
  Term(const Eigen::Matrix3d& jacobian, const Vector& gradient, double scale, double weight, double bend)
      : softness(bend) {
    const std::array<Vector, 4> normals = facet_normals(jacobian);
    Vector last = Vector::Zero();
    for (int i = 0; i < 4; ++i) {
      const int a = (i + 1) % 3;
      const int b = (i + 2) % 3;
      const Vector arm = i == 3 ? last : Vector(gradient[a] * jacobian.col(b) - gradient[b] * jacobian.col(a));
      last -= arm;
      constant += weight * normals[i].squaredNorm();
      linear += weight * arm.cross(normals[i]);
      quadratic += weight * (arm.squaredNorm() * Eigen::Matrix3d::Identity() - arm * arm.transpose());
      if (i < 3) slope += scale * gradient[i] * normals[i];
    }
    determinant = scale * normals[0].dot(jacobian.col(0));
  }

  /// 1/x for a large x, and a steep line for a negative one.
  [[nodiscard]] double inverse(double x) const {
    const double root = std::sqrt(square(x) + square(softness));
    return x > 0 ? 2 / (root + x) : 2 * (root - x) / square(softness);
  }

  [[nodiscard]] double at(const Vector& move) const {
    const double moved = determinant + slope.dot(move);
    return moved < floor ? kInfinity : (constant + move.dot(2 * linear + quadratic * move)) * inverse(moved);
  }

  /// The Hessian leaves out the products of first derivatives, and so is positive.
  void add_derivatives(Vector& gradient, Eigen::Matrix3d& hessian) const {
    const double root = std::sqrt(square(determinant) + square(softness));
    const double value = inverse(determinant);
    gradient += value * (2 * linear - constant / root * slope);
    // Where the line is straight, Newton's step would have no end. It aims at a determinant of 0.
    const double curvature = std::max(2 / (root * root * root), value / square(root));
    hessian += 2 * value * quadratic + constant * curvature * slope * slope.transpose();
  }
};

/// Moves the nodes of poor cells, one at a time.
class Smoother {
 public:
  Smoother(Tetrahedra& tetrahedra, const ByVertices<Support>& supports) : tetrahedra_(tetrahedra) {
    const Mesh& mesh = tetrahedra.mesh;
    const std::vector<double> signs = orientations(mesh);
    ByVertices<int> numbers;
    for (int index = 0; index < count(mesh.cells); ++index) {
      const NodeValues values = node_values(tetrahedra, mesh.cells[index].vertices);
      Element& element = elements_.emplace_back(Element{signs[index], {values, signs[index]}});
      for (int slot = 0; slot < kNodes; ++slot) {
        const VertexSet key = vertices_of(mesh.cells[index], simplex::entities(3)[slot]);
        const auto [entry, is_new] = numbers.try_emplace(key, count(nodes_));
        if (is_new) add_node(key, values.col(slot), supports);
        nodes_[entry->second].uses.emplace_back(index, slot);
        element.nodes[slot] = entry->second;
      }
    }
  }

  /// Vertices go first, since their cells stay straight. Unless `for_shape`, only what is tangled moves.
  void move_nodes(bool for_shape) {
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      std::set<std::pair<bool, int>> active;
      for (const Element& element : elements_) {
        const bool is_misshapen = for_shape && sweep < 2 && element.quality.shape < kPoorShape;
        const int slots = element.quality.stretch < kPoorStretch ? kNodes : is_misshapen ? 4 : 0;
        for (int slot = 0; slot < slots; ++slot) {
          if (nodes_[element.nodes[slot]].is_awake) active.emplace(slot >= 4, element.nodes[slot]);
        }
      }
      for (const auto& [is_edge, node] : active) move(nodes_[node]);
    }
    for (const Node& node : nodes_) {
      if (node.key[1] != kNone && !node.value.isZero(0)) tetrahedra_.bows[node.key] = node.value;
    }
  }

  [[nodiscard]] int count_hopeless() const { return static_cast<int>(std::ranges::count_if(elements_, is_hopeless)); }

  /// An edge of each hopeless cell: its longest inner one, if it has any, whose middle will be free to move.
  [[nodiscard]] std::vector<Edge> edges_to_cut() const {
    const auto rank = [&](int node) {
      return std::tuple(!nodes_[node].is_fixed, nodes_[node].support == nullptr, chord(nodes_[node]).norm());
    };
    std::vector<Edge> edges;
    for (const Element& element : elements_) {
      if (!is_hopeless(element)) continue;
      const Node& best = nodes_[std::ranges::max(std::span(element.nodes).subspan(4), {}, rank)];
      if (!best.is_fixed) edges.emplace_back(best.key[0], best.key[1]);
    }
    return edges;
  }

 private:
  /// A vertex with its place, or an edge with its bow.
  struct Node {
    VertexSet key;
    Vector value;
    const Support* support;
    bool is_fixed, is_awake;
    std::vector<std::pair<int, int>> uses;  ///< Each an element and a slot.
  };

  struct Element {
    double sign;
    Quality quality;
    std::array<int, kNodes> nodes{};
  };

  static bool is_hopeless(const Element& element) {
    return element.quality.stretch < kHopelessStretch || element.quality.shape < kHopelessShape;
  }

  void add_node(const VertexSet& key, const Vector& value, const ByVertices<Support>& supports) {
    const auto found = supports.find(key);
    const Support* support = found == supports.end() ? nullptr : &found->second;
    // A vertex that slid on a curved wall would carry its edges off that wall.
    const bool is_fixed = support != nullptr && (support->curve != nullptr || count(support->surfaces) > 1 ||
                                                 (key[1] == kNone && support->is_curved));
    nodes_.push_back({key, value, support, is_fixed, !is_fixed, {}});
  }

  [[nodiscard]] Vector chord(const Node& edge) const {
    return tetrahedra_.mesh.vertices[edge.key[1]] - tetrahedra_.mesh.vertices[edge.key[0]];
  }

  [[nodiscard]] NodeValues values_of(const Element& element) const {
    NodeValues values;
    for (int slot = 0; slot < kNodes; ++slot) values.col(slot) = nodes_[element.nodes[slot]].value;
    return values;
  }

  /// Each cell's functional is measured by what it would be with its present volume, evenly spread.
  void gather_terms(const Node& node) {
    terms_.clear();
    for (const auto& [index, slot] : node.uses) {
      const Element& element = elements_[index];
      const NodeValues values = values_of(element);
      const Eigen::Matrix3d straight = values.middleCols<3>(1).colwise() - values.col(0);
      double areas = 0;
      for (const Vector& normal : facet_normals(straight)) areas += normal.squaredNorm();
      const bool is_valid = element.quality.shape > kHopelessShape;
      const double volume =
          std::max(element.quality.volume, is_valid ? 0 : kLeastVolume * std::sqrt(areas * std::sqrt(areas)));
      const double scale = element.sign / volume;
      const auto& all = cell_samples().gradients;
      const int samples = slot < 4 && values.rightCols<kNodes - 4>().isZero(0) ? 1 : count(all);
      // The worse a cell's shape, the more it counts.
      const double weight = 1 / (areas * samples * (std::max(element.quality.shape, 0.0) + kPoorShape / 2));
      const double softness = is_valid ? kValidSoftness : kTangledSoftness;
      for (int sample = 0; sample < samples; ++sample) {
        Term& term =
            terms_.emplace_back(values.lazyProduct(all[sample]), all[sample].row(slot), scale, weight, softness);
        // The functional alone would gain by shrinking the cell at one sample, so 1/det is added to it.
        term.constant += weight * areas;
        term.floor = is_valid ? std::min(element.quality.stretch / 2, kGuardedStretch) : -kInfinity;
      }
      // The straight cells stay valid too, so that any cell can still be straightened.
      if (slot < 4 && is_valid && element.quality.straight_volume > 0)
        terms_.emplace_back(straight, all[0].row(slot), element.sign / element.quality.straight_volume, 0, 1).floor =
            0.5;
    }
  }

  /// One step of Newton's method, halved until it gains.
  void move(Node& node) {
    node.is_awake = false;
    gather_terms(node);
    Vector gradient = Vector::Zero();
    Eigen::Matrix3d hessian = Eigen::Matrix3d::Zero();
    for (const Term& term : terms_) term.add_derivatives(gradient, hessian);
    const auto total = [&](const Vector& step) {
      double sum = 0;
      for (const Term& term : terms_) sum += term.at(step);
      return sum;
    };
    const Vector place =
        node.key[1] == kNone ? node.value : tetrahedra_.mesh.vertices[node.key[0]] + chord(node) / 2 + node.value;
    const Eigen::Matrix3d compliance = hessian.inverse();
    Vector step = -compliance * gradient;
    if (node.support != nullptr) {
      const Vector normal = node.support->surfaces[0](place).normal;
      step -= normal.dot(step) / normal.dot(compliance * normal) * (compliance * normal);
    }
    const double before = total(Vector::Zero());
    for (int halving = 0; halving < kMostHalvings && step.allFinite(); ++halving, step /= 2) {
      if (!(total(step) < (1 - kLeastGain) * before)) continue;
      const Vector taken = node.support == nullptr ? step : Vector(node.support->project(place + step) - place);
      if (total(taken) < before) return accept(node, taken);
    }
  }

  void accept(Node& node, const Vector& step) {
    node.value += step;
    if (node.key[1] == kNone) tetrahedra_.mesh.vertices[node.key[0]] = node.value;
    for (const auto& [index, slot] : node.uses) {
      elements_[index].quality = {values_of(elements_[index]), elements_[index].sign};
      for (const int other : elements_[index].nodes) nodes_[other].is_awake = !nodes_[other].is_fixed;
    }
  }

  Tetrahedra& tetrahedra_;
  std::vector<Node> nodes_;
  std::vector<Element> elements_;
  std::vector<Term> terms_;
};

}  // namespace

void untangle(Tetrahedra& tetrahedra) {
  ByVertices<Support> supports = supports_of(tetrahedra);
  bow_to_walls(tetrahedra, supports);
  // Cutting may leave more bad cells than it mends, so the best round is kept.
  Tetrahedra best;
  int fewest = std::numeric_limits<int>::max();
  for (int round = 0; round < kMostRounds; ++round) {
    swap_cells(tetrahedra, supports, kPoorShape);
    Smoother smoother(tetrahedra, supports);
    smoother.move_nodes(round < 2);
    // Moves make room for swaps, so the first round cuts nothing.
    if (round == 0) continue;
    if (smoother.count_hopeless() < fewest) std::tie(fewest, best) = std::pair(smoother.count_hopeless(), tetrahedra);
    const std::vector<Edge> cuts = smoother.edges_to_cut();
    if (cuts.empty() || round + 1 == kMostRounds) break;
    halve_edges(tetrahedra, cuts);
    supports = supports_of(tetrahedra);
    bow_to_walls(tetrahedra, supports);
  }
  tetrahedra = std::move(best);
}

std::vector<Cell> tangled_cells(const Mesh& mesh, double least) {
  const std::vector<double> signs = orientations(mesh);
  std::vector<Cell> cells;
  for (int index = 0; index < count(mesh.cells); ++index) {
    const simplex::Patch& patch = mesh.patches[mesh.cells[index].patch];
    const Eigen::Matrix3d middle = patch.at(mesh.center()).jacobian;
    const bool is_flat = std::abs(middle.determinant()) < kFlatVolume * middle.colwise().norm().prod();
    const auto quality = [&](std::span<const Barycentric> points) {
      double lowest = kInfinity;
      double mean = 0;
      for (const Barycentric& point : patch.is_affine() ? points.first(1) : points) {
        const double determinant = signs[index] * patch.at(point).jacobian.determinant();
        lowest = std::min(lowest, determinant);
        mean += std::abs(determinant) / (patch.is_affine() ? 1 : count(points));
      }
      return lowest / mean;
    };
    if (is_flat || !(quality(cell_samples().points) > kSafeStretch ||
                     quality(simplex::quadrature(3, kDenseDegree).points) > least))
      cells.push_back(mesh.cells[index]);
  }
  return cells;
}

}  // namespace waveport::mesh
