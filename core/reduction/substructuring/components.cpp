#include "core/reduction/substructuring/components.h"

#include <algorithm>
#include <queue>

#include "core/common/krylov_cost.h"
#include "core/reduction/sparse/panels.h"

namespace waveport::reduction {
namespace {

using Eigen::MatrixXd;
using fem::Operator;

/// Eigenvalues in a component. Fewer make the components cheaper, and the joined operator larger.
constexpr double kEigenvaluesPerComponent = 24;
/// An interface may move by this share of a component to find a narrow place.
constexpr double kInterfaceFreedom = 0.3;
/// The errors of the components add up, and a resonance may raise the field at an interface by this factor in energy.
constexpr double kInterfaceEnergy = 10;
/// The flux through an interface is taken to fall to this power of the tolerance. It would be a half with no margin.
constexpr double kInterfaceFall = 0.42;
/// A Krylov vector costs twice as much once the basis has kDoubleCostVectors. With v vectors and n unknowns, the dense
/// eigensolves of a component cost as much as kDenseCost · v³/n vectors.
constexpr double kDoubleCostVectors = 1100;
constexpr double kDenseCost = 0.01;
/// Poles in one block of the joined operator. Each block repeats its interfaces, and treats its poles as dense.
constexpr int kPolesPerBlock = 48;

using Lists = std::vector<std::vector<int>>;

Lists blocks_of_unknowns(const Operator& op) {
  Lists result(op.size);
  for (int block = 0; block < count(op.blocks); ++block) {
    for (const int unknown : op.blocks[block].unknowns) {
      if (unknown >= 0) result[unknown].push_back(block);
    }
  }
  return result;
}

/// The blocks by their distance from the block `start`, through the guide, by Dijkstra's method.
std::vector<int> by_distance(const Operator& op, const Lists& around, int start) {
  using Entry = std::pair<double, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  std::vector<bool> reached(op.blocks.size());
  std::vector<bool> passed(op.size);
  std::vector<int> order;
  for (queue.emplace(0, start); !queue.empty();) {
    const auto [distance, block] = queue.top();
    queue.pop();
    if (reached[block]) continue;
    reached[block] = true;
    order.push_back(block);
    for (const int unknown : op.blocks[block].unknowns) {
      if (unknown < 0 || passed[unknown]) continue;
      passed[unknown] = true;
      for (const int other : around[unknown]) {
        if (!reached[other]) queue.emplace(distance + op.blocks[other].length, other);
      }
    }
  }
  for (int block = 0; block < count(op.blocks); ++block) {
    if (!reached[block]) order.push_back(block);
  }
  return order;
}

class Synthesis {
 public:
  Synthesis(const Operator& op, const Components& components, const PadeOptions& options)
      : op_(op),
        components_(components),
        options_(options),
        interfaces_(components.blocks.size()),
        first_component_(op.size, -1),
        local_(op.size, -1) {
    // An unknown that several components share gets a flux between each such component and the next, which makes it
    // equal in both.
    std::vector<int> last_component(op.size, -1);
    for (int component = 0; component < count(components.blocks); ++component) {
      for (const int block : components.blocks[component]) {
        for (const int unknown : op.blocks[block].unknowns) {
          if (unknown < 0 || last_component[unknown] == component) continue;
          const int previous = std::exchange(last_component[unknown], component);
          if (previous < 0) {
            first_component_[unknown] = component;
            continue;
          }
          interfaces_[previous].push_back({unknown, joined_.size, 1});
          interfaces_[component].push_back({unknown, joined_.size++, -1});
        }
      }
    }
    scales_.assign(joined_.size, 1);
    joined_.offset.setZero(op.loads.cols(), op.loads.cols());
    joined_.least_potential = -kInfinity;
  }

  Operator join(const Progress& progress) {
    for (int index = 0; index < count(interfaces_); ++index) {
      std::vector<int> channels;
      const Operator component = component_of(index, channels);
      PadeOptions options = options_;
      options.spacing *= count(interfaces_);
      options.tolerance /= kInterfaceEnergy * count(interfaces_);
      options.weights.resize(component.loads.cols());
      // The mesh was chosen so that solutions fall to the root of the tolerance by the highest degree. They fall at
      // least as fast as this on the way.
      for (int j = 0; j < count(interfaces_[index]); ++j)
        options.weights[j] =
            std::pow(options_.tolerance, kInterfaceFall * square(op_.fineness[interfaces_[index][j].unknown]));
      options.weights.tail(count(channels)) = options_.weights(channels);
      add(reduce(component, plan_elimination(component), options,
                 [&](std::string_view stage, double fraction) {
                   progress(stage, (index + fraction) / count(interfaces_));
                 }),
          interfaces_[index], channels);
    }
    joined_.scales = Eigen::Map<const Eigen::VectorXd>(scales_.data(), joined_.size);
    set_loads(joined_, loads_, static_cast<int>(op_.loads.cols()));
    return std::move(joined_);
  }

 private:
  struct InterfaceUnknown {
    int unknown, flux;  ///< In the whole operator, and in the joined one.
    double sign;
  };

  /// Its loads are its interfaces, and then the `channels` that it touches.
  Operator component_of(int index, std::vector<int>& channels) {
    Operator component{.least_potential = op_.least_potential};
    std::vector<int> unknowns;
    for (const int block : components_.blocks[index]) {
      for (int& unknown : component.blocks.emplace_back(op_.blocks[block]).unknowns) {
        if (unknown < 0) continue;
        if (local_[unknown] < 0) {
          local_[unknown] = component.size++;
          unknowns.push_back(unknown);
        }
        unknown = local_[unknown];
      }
    }
    component.scales = op_.scales(unknowns);
    std::vector<int> rows;
    for (int row = 0; row < count(op_.loaded); ++row) {
      if (first_component_[op_.loaded[row]] == index) rows.push_back(row);
    }
    for (int j = 0; j < op_.loads.cols(); ++j) {
      if (!op_.loads.col(j)(rows).isZero(0)) channels.push_back(j);
    }
    const std::vector<InterfaceUnknown>& interfaces = interfaces_[index];
    std::map<int, Eigen::RowVectorXd> loads;
    const auto row_of = [&](int unknown) -> Eigen::RowVectorXd& {
      return loads.try_emplace(local_[unknown], Eigen::RowVectorXd::Zero(count(interfaces) + count(channels)))
          .first->second;
    };
    for (int j = 0; j < count(interfaces); ++j)
      row_of(interfaces[j].unknown)[j] = interfaces[j].sign * op_.scales[interfaces[j].unknown];
    for (const int row : rows) row_of(op_.loaded[row]).tail(count(channels)) = op_.loads.row(row)(channels);
    set_loads(component, loads, count(interfaces) + count(channels));
    for (const int unknown : unknowns) local_[unknown] = -1;
    return component;
  }

  void add(const PadeApproximant& sum, const std::vector<InterfaceUnknown>& interfaces,
           const std::vector<int>& channels) {
    const int width = count(interfaces);
    const auto load = [&](int unknown, const auto& row) {
      if (!channels.empty())
        loads_.try_emplace(unknown, Eigen::RowVectorXd::Zero(op_.loads.cols())).first->second(channels) +=
            row.tail(count(channels));
    };
    for (int first = 0; first == 0 || first < count(sum.poles); first += kPolesPerBlock) {
      const int poles = std::min(kPolesPerBlock, count(sum.poles) - first);
      Operator::Block& block = joined_.blocks.emplace_back();
      for (int m = first; m < first + poles; ++m) {
        load(joined_.size, sum.traces.row(m));
        block.unknowns.push_back(joined_.size++);
        scales_.push_back(std::sqrt(std::abs(sum.poles[m] - options_.center) + options_.high - options_.low));
      }
      for (const InterfaceUnknown& interface : interfaces) block.unknowns.push_back(interface.flux);
      MatrixXd matrix = MatrixXd::Zero(poles + width, poles + width);
      matrix.diagonal().head(poles) = sum.poles.segment(first, poles);
      matrix.topRightCorner(poles, width) = -sum.traces.block(first, 0, poles, width);
      matrix.bottomLeftCorner(width, poles) = matrix.topRightCorner(poles, width).transpose();
      if (first == 0) matrix.bottomRightCorner(width, width) = -sum.constant.topLeftCorner(width, width);
      block.parts = {
          {Operator::kStiffness, 1, std::make_shared<const MatrixXd>(std::move(matrix))},
          {Operator::kMass, 1,
           poles == kPolesPerBlock ? identity_ : std::make_shared<const MatrixXd>(MatrixXd::Identity(poles, poles))}};
    }
    for (int j = 0; j < width; ++j) load(interfaces[j].flux, sum.constant.row(j));
    joined_.offset(channels, channels) += sum.constant.bottomRightCorner(count(channels), count(channels));
  }

  const Operator& op_;
  const Components& components_;
  const PadeOptions& options_;
  std::vector<std::vector<InterfaceUnknown>> interfaces_;
  std::vector<int> first_component_, local_;
  Operator joined_;
  std::vector<double> scales_;
  std::map<int, Eigen::RowVectorXd> loads_;
  std::shared_ptr<const MatrixXd> identity_ =
      std::make_shared<const MatrixXd>(MatrixXd::Identity(kPolesPerBlock, kPolesPerBlock));
};

}  // namespace

Components cut_into_components(const Operator& op, double eigenvalues) {
  const Lists around = blocks_of_unknowns(op);
  const std::vector<int> order = by_distance(op, around, by_distance(op, around, 0).back());
  // After each block: the unknowns that have been met, and those of them that later blocks share.
  std::vector<int> met{0};
  std::vector<int> shared{0};
  std::vector<int> visits(op.size);
  for (const int block : order) {
    met.push_back(met.back());
    shared.push_back(shared.back());
    for (const int unknown : op.blocks[block].unknowns) {
      if (unknown < 0) continue;
      if (visits[unknown]++ == 0) ++met.back(), ++shared.back();
      if (visits[unknown] == count(around[unknown])) --shared.back();
    }
  }
  const int wanted = std::max(static_cast<int>(eigenvalues / kEigenvaluesPerComponent), 1);
  const auto place = [&](double component) {
    return std::ranges::lower_bound(met, component * op.size / wanted) - met.begin();
  };
  Components components;
  double interfaces = 0;
  for (std::ptrdiff_t component = 1, from = 0; component <= wanted; ++component) {
    const auto nominal = static_cast<double>(component);
    const std::ptrdiff_t to = component == wanted
                                  ? std::ssize(order)
                                  : std::min_element(shared.begin() + place(nominal - kInterfaceFreedom),
                                                     shared.begin() + place(nominal + kInterfaceFreedom) + 1) -
                                        shared.begin();
    if (to <= from) continue;
    components.blocks.emplace_back(order.begin() + std::exchange(from, to), order.begin() + to);
    interfaces += 2 * shared[to];
  }
  const double vectors =
      expected_vectors(eigenvalues / count(components.blocks), interfaces / count(components.blocks));
  components.vectors = vectors * std::max(1.0, 2 * vectors / kDoubleCostVectors) +
                       kDenseCost * std::pow(vectors, 3) * count(components.blocks) / op.size;
  return components;
}

Operator join_components(const Operator& op, const Components& components, const PadeOptions& options,
                         const Progress& progress) {
  return Synthesis(op, components, options).join(progress);
}

}  // namespace waveport::reduction
