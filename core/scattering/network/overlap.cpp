#include "core/scattering/network/overlap.h"

#include <fmt/format.h>

#include <Eigen/SVD>
#include <algorithm>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::scattering {
namespace {

/// Like sections have the same area and eigenvalues to this share, which allows for the digits of a drawing. What they
/// differ by is counted in the error.
constexpr double kLikeShare = 2e-4;
/// Eigenvalues within this share are mixed as one, since two meshes of a section split a pair differently.
constexpr double kMixedShare = 1e-3;
/// A turn fits at once if it leaves this share of the modes unexplained, and at best if it leaves the second.
constexpr double kCloseFit = 1e-3, kWorstFit = 3e-2;
/// A smaller moment is the error of quadrature.
constexpr double kLeastMoment = 1e-7;

/// A coefficient of e^{−imθ}, once the section has been mirrored in its q axis and turned.
Complex facing(Complex coefficient, Eigen::Index m, double turn) {
  return std::conj(coefficient) * std::polar(1.0, static_cast<double>(m) * (kPi - turn));
}

/// Those that bring the strongest moments together, the least first.
std::vector<double> likely_turns(const Section& first, const Section& second) {
  std::vector<double> turns{0, kPi};
  Eigen::Index strongest = 0;
  if (first.moments.size() == 0 || first.moments.cwiseAbs().maxCoeff(&strongest) < kLeastMoment) return turns;
  const Eigen::Index m = strongest + 1;
  const double phase = std::arg(facing(second.moments[strongest], m, 0) / first.moments[strongest]);
  for (int j = 0; j < m; ++j) turns.push_back(std::remainder((phase + 2 * kPi * j) / static_cast<double>(m), 2 * kPi));
  // Of two opposite turns the anticlockwise one comes first, whatever rounding does.
  std::ranges::stable_sort(turns, {}, [](double turn) { return std::abs(turn - kCloseFit / 10); });
  return turns;
}

/// The first mode of each eigenvalue that both sections have whole, and then their count.
std::vector<int> starts_of_eigenvalues(const Section& first, const Section& second, double scale) {
  const bool is_first_longer = first.modes.size() > second.modes.size();
  const std::vector<Section::Mode>& longer = (is_first_longer ? first : second).modes;
  const int shared = std::min(count(first.modes), count(second.modes));
  std::vector<int> starts{0};
  for (int n = 0; n < shared; ++n) {
    const double ours = first.modes[n].eigenvalue;
    const double theirs = second.modes[n].eigenvalue / square(scale);
    if (std::abs(ours - theirs) > 2 * kLikeShare * std::max(std::abs(ours), 1 / square(first.width)))
      throw InvalidInput(fmt::format("their shapes or their walls differ, so that mode {} has two thresholds", n + 1));
    if (n + 1 == count(longer) ||
        longer[n + 1].eigenvalue - longer[n].eigenvalue > kMixedShare * std::abs(longer[n].eigenvalue))
      starts.push_back(n + 1);
  }
  return starts;
}

/// If the harmonics are A = OB for an orthogonal O, then O is the polar factor of ABᵀ. The misfit is what that leaves.
Overlap turned_by(const Section& first, const Section& second, const std::vector<int>& starts, double turn) {
  Overlap result{Eigen::MatrixXd::Zero(starts.back(), starts.back())};
  for (int group = 1; group < count(starts); ++group) {
    const int start = starts[group - 1];
    const int size = starts[group] - start;
    Eigen::Index orders = first.modes[start].harmonics.size();
    for (int n = start; n < start + size; ++n)
      orders = std::min({orders, first.modes[n].harmonics.size(), second.modes[n].harmonics.size()});
    Eigen::MatrixXd ours(size, 2 * orders);
    Eigen::MatrixXd theirs(size, 2 * orders);
    for (int i = 0; i < size; ++i) {
      for (Eigen::Index m = 0; m < orders; ++m) {
        const Complex own = first.modes[start + i].harmonics[m];
        const Complex other = facing(second.modes[start + i].harmonics[m], m, turn);
        ours.row(i).segment<2>(2 * m) << own.real(), own.imag();
        theirs.row(i).segment<2>(2 * m) << other.real(), other.imag();
      }
    }
    const Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::NoQRPreconditioner> parts(
        ours.lazyProduct(theirs.transpose()).eval(), Eigen::ComputeFullU | Eigen::ComputeFullV);
    const Eigen::MatrixXd mixing = parts.matrixU().lazyProduct(parts.matrixV().transpose());
    result.matrix.block(start, start, size, size) = mixing;
    result.misfit = std::max(result.misfit, (ours - mixing.lazyProduct(theirs)).norm() / ours.norm());
  }
  return result;
}

}  // namespace

Overlap overlap_of(const Section& first, const Section& second, double scale, int dimension,
                   std::optional<double> turn) {
  const double ratio = second.area * std::pow(scale, dimension - 1) / first.area;
  if (std::abs(ratio - 1) > kLikeShare) {
    throw InvalidInput(
        fmt::format("the second has {:.5g} times the {} of the first", ratio, dimension == 2 ? "width" : "area"));
  }
  const std::vector<int> starts = starts_of_eigenvalues(first, second, scale);
  Overlap best{.misfit = kInfinity};
  for (const double angle : turn ? std::vector{*turn} : likely_turns(first, second)) {
    if (best.misfit < kCloseFit) break;
    Overlap tried = turned_by(first, second, starts, angle);
    if (tried.misfit < best.misfit) best = std::move(tried);
  }
  if (!(best.misfit <= kWorstFit))
    throw InvalidInput(turn ? "they do not fit at that 'turn'" : "no turn brings one onto the other");
  best.misfit = square(best.misfit) + std::abs(ratio - 1);
  for (int n = 0; n < starts.back(); ++n) {
    const double ours = first.modes[n].eigenvalue;
    best.misfit = std::max(best.misfit, std::abs(ours - second.modes[n].eigenvalue / square(scale)) /
                                            std::max(std::abs(ours), 1 / square(first.width)));
  }
  return best;
}

}  // namespace waveport::scattering
