#include "core/reduction/substructuring/components.h"

#include <algorithm>
#include <queue>

#include "core/common/krylov_cost.h"
#include "core/reduction/sparse/panels.h"

namespace waveport::reduction {
namespace {

using Eigen::MatrixXd;
using fem::Operator;

/// Eigenvalues in a piece. Fewer make the pieces cheaper, and the joined operator larger.
constexpr double kEigenvaluesPerPiece = 40;
/// A seam may move by this share of a piece to find a narrow place.
constexpr double kSeamFreedom = 0.3;
/// The errors of the pieces add up, and a resonance may raise the field at a seam by this factor in energy.
constexpr double kSeamEnergy = 10;
/// The flux through a seam is taken to fall to this power of the tolerance. It would be a half with no margin.
constexpr double kSeamFall = 0.42;
/// A vector costs twice a short window's once the basis has this many, and the dense eigensolves of a piece cost this
/// many vectors for each cube of their number over the piece's unknowns.
constexpr double kDoubleCostVectors = 1100;
constexpr double kDenseCost = 0.01;
/// Poles in one block of the joined operator. Each block repeats its seams, and treats its poles as dense.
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

/// The blocks by their distance from one, through the guide, by Dijkstra's method.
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

class Joiner {
 public:
  Joiner(const Operator& op, const Components& pieces, const PadeOptions& options)
      : op_(op),
        pieces_(pieces),
        options_(options),
        seams_(pieces.blocks.size()),
        first_piece_(op.size, -1),
        local_(op.size, -1) {
    // An unknown that several pieces share is made equal in each and the next.
    std::vector<int> last_piece(op.size, -1);
    for (int piece = 0; piece < count(pieces.blocks); ++piece) {
      for (const int block : pieces.blocks[piece]) {
        for (const int unknown : op.blocks[block].unknowns) {
          if (unknown < 0 || last_piece[unknown] == piece) continue;
          const int previous = std::exchange(last_piece[unknown], piece);
          if (previous < 0) {
            first_piece_[unknown] = piece;
            continue;
          }
          seams_[previous].push_back({unknown, joined_.size, 1});
          seams_[piece].push_back({unknown, joined_.size++, -1});
        }
      }
    }
    scales_.assign(joined_.size, 1);
    joined_.offset.setZero(op.loads.cols(), op.loads.cols());
    joined_.least_potential = -kInfinity;
  }

  Operator join(const Progress& progress) {
    for (int index = 0; index < count(seams_); ++index) {
      std::vector<int> channels;
      const Operator piece = piece_of(index, channels);
      PadeOptions options = options_;
      options.spacing *= count(seams_);
      options.tolerance /= kSeamEnergy * count(seams_);
      options.weights.resize(piece.loads.cols());
      // The mesh was chosen so that solutions fall to the root of the tolerance by the highest degree. They fall at
      // least as fast as this on the way.
      for (int j = 0; j < count(seams_[index]); ++j)
        options.weights[j] = std::pow(options_.tolerance, kSeamFall * square(op_.fineness[seams_[index][j].unknown]));
      options.weights.tail(count(channels)) = options_.weights(channels);
      add(reduce(piece, plan_elimination(piece), options,
                 [&](std::string_view stage, double fraction) { progress(stage, (index + fraction) / count(seams_)); }),
          seams_[index], channels);
    }
    joined_.scales = Eigen::Map<const Eigen::VectorXd>(scales_.data(), joined_.size);
    set_loads(joined_, loads_, static_cast<int>(op_.loads.cols()));
    return std::move(joined_);
  }

 private:
  struct Seam {
    int unknown, flux;  ///< In the whole operator, and in the joined one.
    double sign;
  };

  /// Its loads are its seams, and then the `channels` that it touches.
  Operator piece_of(int index, std::vector<int>& channels) {
    Operator piece{.least_potential = op_.least_potential};
    std::vector<int> unknowns;
    for (const int block : pieces_.blocks[index]) {
      for (int& unknown : piece.blocks.emplace_back(op_.blocks[block]).unknowns) {
        if (unknown < 0) continue;
        if (local_[unknown] < 0) {
          local_[unknown] = piece.size++;
          unknowns.push_back(unknown);
        }
        unknown = local_[unknown];
      }
    }
    piece.scales = op_.scales(unknowns);
    std::vector<int> rows;
    for (int row = 0; row < count(op_.loaded); ++row) {
      if (first_piece_[op_.loaded[row]] == index) rows.push_back(row);
    }
    for (int j = 0; j < op_.loads.cols(); ++j) {
      if (!op_.loads.col(j)(rows).isZero(0)) channels.push_back(j);
    }
    const std::vector<Seam>& seams = seams_[index];
    std::map<int, Eigen::RowVectorXd> loads;
    const auto row_of = [&](int unknown) -> Eigen::RowVectorXd& {
      return loads.try_emplace(local_[unknown], Eigen::RowVectorXd::Zero(count(seams) + count(channels))).first->second;
    };
    for (int j = 0; j < count(seams); ++j) row_of(seams[j].unknown)[j] = seams[j].sign * op_.scales[seams[j].unknown];
    for (const int row : rows) row_of(op_.loaded[row]).tail(count(channels)) = op_.loads.row(row)(channels);
    set_loads(piece, loads, count(seams) + count(channels));
    for (const int unknown : unknowns) local_[unknown] = -1;
    return piece;
  }

  void add(const PadeApproximant& sum, const std::vector<Seam>& seams, const std::vector<int>& channels) {
    const int width = count(seams);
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
      for (const Seam& seam : seams) block.unknowns.push_back(seam.flux);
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
    for (int j = 0; j < width; ++j) load(seams[j].flux, sum.constant.row(j));
    joined_.offset(channels, channels) += sum.constant.bottomRightCorner(count(channels), count(channels));
  }

  const Operator& op_;
  const Components& pieces_;
  const PadeOptions& options_;
  std::vector<std::vector<Seam>> seams_;
  std::vector<int> first_piece_, local_;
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
  const int wanted = std::max(static_cast<int>(eigenvalues / kEigenvaluesPerPiece), 1);
  const auto place = [&](double piece) {
    return std::ranges::lower_bound(met, piece * op.size / wanted) - met.begin();
  };
  Components pieces;
  double seams = 0;
  for (std::ptrdiff_t piece = 1, from = 0; piece <= wanted; ++piece) {
    const auto nominal = static_cast<double>(piece);
    const std::ptrdiff_t to = piece == wanted ? std::ssize(order)
                                              : std::min_element(shared.begin() + place(nominal - kSeamFreedom),
                                                                 shared.begin() + place(nominal + kSeamFreedom) + 1) -
                                                    shared.begin();
    if (to <= from) continue;
    pieces.blocks.emplace_back(order.begin() + std::exchange(from, to), order.begin() + to);
    seams += 2 * shared[to];
  }
  const double vectors = expected_vectors(eigenvalues / count(pieces.blocks), seams / count(pieces.blocks));
  pieces.vectors = vectors * std::max(1.0, 2 * vectors / kDoubleCostVectors) +
                   kDenseCost * std::pow(vectors, 3) * count(pieces.blocks) / op.size;
  return pieces;
}

Operator join_components(const Operator& op, const Components& pieces, const PadeOptions& options,
                         const Progress& progress) {
  return Joiner(op, pieces, options).join(progress);
}

}  // namespace waveport::reduction
