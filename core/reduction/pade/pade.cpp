#include "core/reduction/pade/pade.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/common/errors.h"
#include "core/common/krylov_cost.h"
#include "core/reduction/pade/krylov.h"
#include "core/reduction/pade/residuals.h"

namespace waveport::reduction {
namespace {

using Eigen::MatrixXd;

/// A space that has grown to this multiple of the expected size will never converge.
constexpr double kHopelessGrowth = 12;
/// A check of convergence takes a dense eigensolve. The first is at this many vectors for each eigenvalue,
/// and the next whenever the space has grown by this share. A smaller share wastes fewer vectors, but checks more.
constexpr double kFirstCheck = 1.8;
constexpr double kGrowthPerCheck = 0.08;
/// With few unknowns a check costs more than the vectors that it saves. The share is then kCheckCost times the number
/// of vectors over the number of unknowns, up to a bound.
constexpr double kCheckCost = 2;
constexpr double kMostGrowthPerCheck = 0.25;
/// From this many eigenvalues two batches are applied at once, which halves the traffic with memory.
constexpr double kWideBlocks = 40;
/// An eigenvalue at a distance d from σ multiplies rounding by the spacing over d. Past this factor σ is moved, by this
/// share of the spacing.
constexpr double kMostDominance = 150;
constexpr double kShiftStep = 0.083;
constexpr int kMostShifts = 6;
/// Loads whose whole change over the region is below this share of the tolerance start no vectors.
constexpr double kNegligibleLoad = 0.3;
/// A Ritz value near 0 makes a pole and the constant large and opposite. Keeping zθ above the root of rounding
/// balances the cancellation of the two against the error of moving θ.
constexpr double kLeastRitzValue = 1e-8;
/// A direct solve needs no poles unless ω N ω is larger than this, which means that a pole is near.
constexpr double kLargeResponse = 1e3;
/// Without --eigenpairs, a fixed number of blocks follows this many eigenpairs past the region.
constexpr int kSpareEigenpairs = 3;
constexpr int kMostSearches = 12;
/// Channels are solved for this many at a time where only their traces are needed.
constexpr int kLoadsTogether = 4 * kBatch;

/// A pending direction waits for the next check if its squared residual is below this share of the largest. At most
/// a third of the pending directions are applied at once. Narrow blocks need fewer vectors, and more checks.
constexpr double kLag = 1e-3;
constexpr double kPartsOfPending = 3;

/// The Krylov basis may drift from orthogonality by this share of the error of a field, up to a bound. More drift saves
/// passes over the basis.
constexpr double kDriftShare = 1e-3;
constexpr double kMostDrift = 1e-8;

/// σ is too near an eigenvalue.
struct BadShift : std::exception {};

class MomentMatcher {
 public:
  /// `top` and `bottom` are the inertia at the region's ends, as far as they are known. With no `top`, the region
  /// ends at the shift.
  MomentMatcher(const fem::Operator& op, const Elimination& elimination, const PadeOptions& options, double shift,
                std::optional<int> top, std::optional<int> bottom, bool is_last_chance, const Progress& progress)
      : is_last_chance_(is_last_chance),
        op_(op),
        elimination_(elimination),
        options_(options),
        progress_(progress),
        bottom_(bottom),
        inverse_(std::make_shared<ShiftInvert>(op, elimination, shift, options.threads)),
        top_(top.value_or(inverse_->factor().negative())) {
    if (inverse_->factor().is_singular()) throw BadShift();
    for (const Complex point : options.rim) radius_ = std::max(radius_, std::abs(point - shift));
    if (in_region() > options.most_eigenvalues) throw TooManyEigenvalues(in_region());
    expected_ = expected_vectors(in_region(), inverse_->channels());
    krylov_ = std::make_shared<Krylov>(*inverse_, std::min(kMostDrift, kDriftShare * std::sqrt(options.tolerance)));
  }

  PadeApproximant reduce() {
    const bool one_point = radius_ == 0 && options_.derivatives == 0 && !options_.counted;
    MultiVector loads = solve_loads(one_point);
    if (one_point) {
      const auto weights = options_.weights.asDiagonal();
      if (!(worst_of(weights * result_.constant * weights) <= square(kLargeResponse))) throw BadShift();
      return finish({});
    }
    if (options_.eigenpairs || options_.tail_blocks) find_eigenpairs();
    start(std::move(loads));
    if (options_.tail_blocks) {
      for (int block = 0; block < *options_.tail_blocks; ++block) apply(krylov_->pending());
      const dense::Eigenpairs ritz = krylov_->ritz_pairs();
      check_convergence(ritz);
      return finish(ritz);
    }
    // Each block matches two more moments at σ.
    for (int block = 0; block < (options_.counted ? 0 : (options_.derivatives + 1) / 2); ++block)
      apply(krylov_->pending());
    return finish(converge());
  }

 private:
  [[nodiscard]] double shift() const { return inverse_->shift(); }
  /// The eigenvalues that the inertia counts in the region.
  [[nodiscard]] int in_region() const { return top_ - bottom_.value_or(0); }
  void report() const { progress_("solving", std::min(krylov_->size() / expected_, 1.0)); }

  /// Sets the constant to N(σ), and returns the columns of X ω that matter.
  MultiVector solve_loads(bool only_traces) {
    const int channels = inverse_->channels();
    const MatrixXd identity = MatrixXd::Identity(channels, channels);
    MultiVector loads;
    result_.constant.resize(channels, channels);

    for (int first = 0; first < channels; first += kLoadsTogether) {
      report();
      MultiVector solutions =
          inverse_->solve_loads(identity.middleCols(first, std::min(kLoadsTogether, channels - first)));
      result_.constant.middleCols(first, columns_of(solutions)) = inverse_->traces(solutions);
      if (only_traces) continue;
      const Eigen::VectorXd norms = squared_norms(solutions, inverse_->mass(solutions));
      for (int j = 0; j < norms.size(); ++j) {
        const double change =
            error_per_residual(std::max(radius_, options_.spacing)) * square(options_.weights[first + j]) * norms[j];
        if (change > kNegligibleLoad * options_.tolerance) tracked_.push_back(first + j);
      }
      loads = joined(std::move(loads), std::move(solutions));
    }
    result_.constant = (result_.constant + result_.constant.transpose()).eval() / 2;
    if (op_.offset.size() > 0) result_.constant += op_.offset;
    if (!only_traces) transform(loads, MatrixXd(options_.weights.asDiagonal())(Eigen::indexing::all, tracked_));
    return loads;
  }

  /// Random columns fill up the last block. They bring in the eigenvectors that couple to no channel.
  void start(MultiVector columns) {
    if (options_.counted && krylov_->size() == 0) {
      const int seeds = std::max(kBatch - count(tracked_) % kBatch, least_width() - count(tracked_));
      MultiVector smooth =
          inverse_->mass(to_multivector(op_.scales.cwiseInverse().asDiagonal() * random_columns(op_.size, seeds, 0)));
      inverse_->solve(smooth);
      scale(smooth, squared_norms(smooth, inverse_->mass(smooth)).cwiseSqrt().cwiseInverse());
      columns = joined(std::move(columns), std::move(smooth));
    }
    krylov_->offer(std::move(columns), true);
  }

  [[nodiscard]] int least_width() const { return in_region() < kWideBlocks ? kBatch : 2 * kBatch; }

  void apply(int width) {
    if (std::min(width, krylov_->pending()) == 0) return;
    report();
    krylov_->apply(std::min(width, krylov_->pending()));
    ++result_.blocks;
  }

  Residuals check_convergence(const dense::Eigenpairs& ritz) {
    if (ritz.values.size() > 0 && ritz.values.cwiseAbs().maxCoeff() * options_.spacing > kMostDominance &&
        !is_last_chance_)
      throw BadShift();
    Residuals residuals = residuals_of(*krylov_, ritz, count(tracked_), shift(), options_);
    result_.mismatch = options_.tolerance * worst_of(residuals.of_loads);
    result_.eigenpairs = residuals.above + residuals.below;
    return residuals;
  }

  /// How many eigenvalues the inertia counts above and below σ that the space lacks.
  [[nodiscard]] std::array<int, 2> missing(const Residuals& residuals) const {
    if (!options_.counted) return {0, 0};
    const int middle = inverse_->factor().negative();
    return {std::max(top_ - middle - residuals.above, 0), std::max(middle - bottom_.value_or(0) - residuals.below, 0)};
  }

  /// Asks Spectra for so many missing eigenvectors above and below σ.
  void add_eigenvectors(std::array<int, 2> wanted) {
    if (++searches_ > kMostSearches) {
      throw SolveFailed(
          fmt::format("the eigensolver misses {} of the eigenvalues that the inertia counts", wanted[0] + wanted[1]));
    }
    for (const bool above : {true, false}) {
      if (wanted[above ? 0 : 1] > 0)
        apply(krylov_->offer(
            to_multivector(missing_eigenvectors(*inverse_, *krylov_, wanted[above ? 0 : 1], above, [&] { report(); })),
            false));
    }
  }

  void find_eigenpairs() {
    const int middle = inverse_->factor().negative();
    const int wanted = std::min(std::max(options_.eigenpairs.value_or(top_ + kSpareEigenpairs), top_), op_.size);
    for (std::array lacking{wanted - middle, middle}; lacking != std::array{0, 0};) {
      add_eigenvectors(lacking);
      krylov_->drop_pending();
      const Eigen::ArrayXd poles = shift() + krylov_->ritz_pairs().values.array().inverse();
      const int below = static_cast<int>((poles < shift()).count());
      const int inside = static_cast<int>((poles <= options_.high).count());
      lacking = {std::max({wanted - middle - (krylov_->size() - below), top_ - middle - (inside - below), 0}),
                 std::max(middle - below, 0)};
    }
    result_.blocks = 0;
  }

  /// Turns the directions with the largest residuals to the front, and returns how many to apply.
  int choose_next_block(const Residuals& residuals, bool with_seeds) {
    MatrixXd gram = MatrixXd::Zero(krylov_->pending(), krylov_->pending());
    for (const MatrixXd* part : {&residuals.of_loads, &residuals.of_poles, &residuals.of_seeds}) {
      if (part != &residuals.of_seeds || with_seeds) dense::add_product(gram, 1, *part, part->transpose());
    }
    const auto [values, axes] = dense::symmetric_eigenpairs(-gram);

    const int large = static_cast<int>((values.array() < std::min(-1.0, kLag * values[0])).count());
    const int widest = static_cast<int>(std::max<double>(least_width(), krylov_->pending() / kPartsOfPending));
    const int width = std::max((std::min(large, widest) + kBatch - 1) / kBatch * kBatch, least_width());
    if (width < krylov_->pending()) krylov_->turn(axes);
    return width;
  }

  dense::Eigenpairs converge() {
    for (;;) {
      dense::Eigenpairs ritz = krylov_->ritz_pairs();
      const Residuals residuals = check_convergence(ritz);
      const bool short_of_count = missing(residuals) != std::array{0, 0};
      if (std::max({worst_of(residuals.of_loads), worst_of(residuals.of_poles),
                    short_of_count ? worst_of(residuals.of_seeds) : 0}) <= 1) {
        if (!short_of_count) return ritz;
        if (!bottom_) {
          bottom_ = Factor(op_, elimination_, options_.low, false, options_.threads).negative();
        } else {
          add_eigenvectors(missing(residuals));
        }
        continue;
      }
      if (krylov_->size() > kHopelessGrowth * expected_) throw SolveFailed("the sum over poles does not converge");
      const int width = choose_next_block(residuals, short_of_count);
      // A check after the first few blocks finds a bad shift early, and lets the channels that decay fast rest.
      const double size = krylov_->size();
      const double growth = std::clamp(kCheckCost * size / op_.size, kGrowthPerCheck, kMostGrowthPerCheck);
      const double check = std::min(std::max((1 + growth) * size, kFirstCheck * (in_region())), 3 * size);
      do {
        apply(width);
      } while (krylov_->size() < check && krylov_->pending() > 0);
    }
  }

  PadeApproximant finish(const dense::Eigenpairs& ritz) {
    const double least = kLeastRitzValue / std::max(radius_, options_.spacing);
    const Eigen::VectorXd distances =
        ritz.values.unaryExpr([&](double value) { return std::copysign(1 / std::max(std::abs(value), least), value); });
    std::vector<int> rising(distances.size());
    std::iota(rising.begin(), rising.end(), 0);
    std::ranges::stable_sort(rising, {}, [&](int m) { return distances[m]; });
    const MatrixXd vectors = ritz.vectors(Eigen::indexing::all, rising);
    MatrixXd loads = krylov_->loads();
    for (int i = 0; i < count(tracked_) && loads.rows() > 0; ++i)
      loads.col(tracked_[i]) = krylov_->tracked().col(i) / options_.weights[tracked_[i]];
    const MatrixXd shares = dense::inner_products(vectors, loads);
    result_.poles = distances(rising).array() + shift();
    result_.traces = distances(rising).asDiagonal() * shares;
    const bool plain_sum = options_.tail_blocks == 0;
    result_.constant -= dense::inner_products(shares, result_.traces);
    if (plain_sum) result_.constant.setZero();
    result_.in_band = in_region();
    if (!options_.keep_fields) return std::move(result_);
    // u = X f + Σ U_m (a_m − c_mᵀf/(E_m − σ)): the solution at σ, with each pole's share replaced by its amplitude a_m.
    result_.fields = [inverse = inverse_, krylov = krylov_, vectors, shares, plain_sum](
                         const dense::MatrixView& fluxes, const dense::MatrixView& amplitudes) -> MatrixXd {
      const bool has_static_part = !plain_sum && !fluxes.isZero(0);
      MultiVector fields =
          has_static_part ? inverse->solve_loads(fluxes) : zeros(inverse->size(), static_cast<int>(fluxes.cols()));
      krylov->expand(dense::product(vectors, has_static_part ? MatrixXd(amplitudes - dense::product(shares, fluxes))
                                                             : MatrixXd(amplitudes)),
                     fields);
      return to_matrix(fields, inverse->size());
    };
    return std::move(result_);
  }

  bool is_last_chance_;  ///< Whether σ must do however near an eigenvalue it lies.
  const fem::Operator& op_;
  const Elimination& elimination_;
  const PadeOptions& options_;
  const Progress& progress_;
  std::optional<int> bottom_;
  std::shared_ptr<ShiftInvert> inverse_;
  int top_;
  std::shared_ptr<Krylov> krylov_;
  double radius_ = 0, expected_ = 0;
  int searches_ = 0;
  std::vector<int> tracked_;  ///< The channels whose loads start the Krylov space.
  PadeApproximant result_;
};

}  // namespace

PadeApproximant reduce(const fem::Operator& op, const Elimination& elimination, const PadeOptions& options,
                       const Progress& progress) {
  if (op.size == 0) throw InvalidInput("the mesh has no unknowns; use a higher order or smaller elements");
  const auto count_below = [&](double lambda) {
    progress("solving", 0);
    return Factor(op, elimination, lambda, false, options.threads).negative();
  };
  const bool from_top = options.counted && options.center >= options.high;
  const std::optional<int> top =
      from_top ? std::nullopt : std::optional(options.counted ? count_below(options.high) : 0);
  // Where the region starts below every potential, its lower end is counted only if some eigenvalue seems missing.
  std::optional<int> bottom;
  if (options.counted && options.low >= op.least_potential) bottom = count_below(options.low);
  if (top && *top - bottom.value_or(0) > options.most_eigenvalues) throw TooManyEigenvalues(*top - bottom.value_or(0));
  for (int attempt = 0; attempt < kMostShifts; ++attempt) {
    try {
      const double shift =
          options.center + kShiftStep * options.spacing * attempt * (attempt % 2 == 0 || from_top ? 1 : -1);
      PadeOptions region = options;
      if (from_top) region.high = shift;
      return MomentMatcher(op, elimination, region, shift, top, bottom, attempt + 1 == kMostShifts, progress).reduce();
    } catch (const BadShift&) {
      continue;
    }
  }
  throw SolveFailed("the matrix is singular at every shift; the mesh is degenerate");
}

}  // namespace waveport::reduction
