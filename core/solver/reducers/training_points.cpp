#include "core/solver/reducers/training_points.h"

#include <Eigen/Core>
#include <algorithm>

#include "core/common/formula/breaks.h"
#include "core/document/materials/laws.h"

namespace waveport::solver {
namespace {

/// The laws are followed on a grid of this many steps. Narrower features are found by their breaks.
constexpr int kGridSteps = 2048;
/// A law's change by its own size draws as many points as this share of the window, and all the laws together no more
/// than the whole window does.
constexpr double kSharePerChange = 0.1;
/// Nothing is tried nearer to 0 than this share of the top of the window, nor than this.
constexpr double kLeastShare = 1e-10, kLeastLambda = 1e-12;
/// Derivatives are made to hold by trying a box of this share of the spacing around the window. A larger one keeps more
/// digits in high derivatives, and needs a larger basis.
constexpr double kDerivativeRoom = 0.1;
/// Laws are meshed for wavenumbers down to this share of the highest.
constexpr double kLeastMeshedShare = 1e-2;
constexpr int kMeshedWavenumbers = 5;
constexpr int kSeparatedRoots = 48;
/// Breaks become training points until every other break is within this distance of one, in the logarithms of k and of
/// the laws, or until there are this many. Each costs a residual, and with fewer a weak line may go untrained.
constexpr double kFeatureDistance = 0.02;
constexpr int kMostFeatures = 96;
/// The way from one break to the next offers points at so many steps, since a table may change much between two rows.
constexpr int kStepsBetweenBreaks = 8;
/// No point is taken where a law is this many times its usual size. Resonances gather without end at a pole, and a
/// basis cannot hold them all. Past those that it holds the two discretisations disagree, so such points are solved
/// alone.
constexpr double kMostPeak = 150;
/// Staggered points are moved by up to a quarter of this share of the window. It is no round number.
constexpr double kStagger = 0.173;

/// Van der Corput's sequence: the digits of the index, mirrored about the point.
double radical_inverse(int index, int base) {
  double result = 0;
  for (double unit = 1.0 / base; index > 0; index /= base, unit /= base) result += unit * (index % base);
  return result;
}

/// 1, 0, ½, ¼, ¾, ….
double nested_share(int index) { return index == 0 ? 1 : radical_inverse(index - 1, 2); }

double signed_root(double x) { return std::copysign(std::sqrt(std::abs(x)), x); }

}  // namespace

TrainingPoints::TrainingPoints(const scattering::Validity& validity, const planning::Planner& planner,
                               const std::vector<law::Formula>& laws, bool staggered)
    : is_staggered_(staggered) {
  const scattering::Window& window = *validity.window;
  const bool is_dispersive = std::ranges::any_of(laws, [](const law::Formula& law) { return law.uses("k"); });
  double room = planner.margin_of(validity);
  if (!validity.searchable && validity.derivatives > 0)
    room = std::min(kDerivativeRoom * planner.weyl.spacing(validity.band),
                    is_dispersive ? std::abs(window.high) / 4 : kInfinity);
  reach_ = window.grown(room);
  if (is_dispersive && window.low >= 0) clearance_ = window.low / 2;
  const double low = signed_root(std::max(reach_.low, clearance_));
  std::vector<Complex> before;
  for (int step = 0; step <= (is_single() ? 0 : kGridSteps); ++step) {
    const double root = std::lerp(low, signed_root(reach_.high), square(std::sin(kPi / 2 * step / kGridSteps)));
    places_.push_back(root * std::abs(root));
    double change = 0;
    before.resize(laws.size());
    for (int i = 0; i < count(laws); ++i) {
      const Complex value = laws[i].at(std::sqrt(Complex(places_.back())));
      const double own = 2 * std::abs(value - before[i]) / (std::abs(value) + std::abs(before[i]));
      if (step > 0 && laws[i].uses("k") && std::isfinite(own)) change = std::max(change, own);
      before[i] = value;
    }
    lengths_.push_back(step == 0 ? 0 : lengths_.back() + change);
  }
  const double weight = std::min(kSharePerChange, 1 / lengths_.back());
  for (int step = 0; step < count(lengths_); ++step)
    lengths_[step] = weight * lengths_[step] + static_cast<double>(step) / kGridSteps;
  if (!is_single()) choose_features(laws);
}

/// By farthest-point sampling, which takes the peak of a line first, and of a long table only what differs.
void TrainingPoints::choose_features(const std::vector<law::Formula>& laws) {
  const double low = signed_root(places_.front());
  const double high = signed_root(places_.back());
  std::vector<double> roots;
  for (const law::Formula& law : laws) {
    const std::vector<double> breaks = law::breaks_of(law, low, high);
    for (int i = 0; i < count(breaks); ++i) {
      roots.push_back(breaks[i]);
      for (int step = 1; i > 0 && step < kStepsBetweenBreaks; ++step)
        roots.push_back(std::lerp(breaks[i - 1], breaks[i], static_cast<double>(step) / kStepsBetweenBreaks));
    }
  }
  const auto values_at = [&](double root) {
    Eigen::ArrayXcd values = Eigen::ArrayXcd::Constant(count(laws) + 1, root);
    for (int i = 0; i < count(laws); ++i) values[i] = laws[i].at(root);
    return values;
  };
  const Eigen::ArrayXd usual = values_at(high).abs() + values_at((std::max(low, 0.0) + high) / 2).abs();
  Eigen::ArrayXXcd values(usual.size(), count(roots));
  Eigen::ArrayXd distances(count(roots));
  for (int j = 0; j < count(roots); ++j) {
    values.col(j) = values_at(roots[j]);
    distances[j] = (values.col(j).abs() <= kMostPeak * usual || usual == 0).all() && values.col(j).allFinite() ? 1 : 0;
  }
  for (int next = 0;
       !roots.empty() && count(features_) < kMostFeatures && distances.maxCoeff(&next) > kFeatureDistance;) {
    features_.push_back(square(roots[next]));
    for (int j = 0; j < count(roots); ++j) {
      const Eigen::ArrayXd sizes = values.col(j).abs() + values.col(next).abs() + std::numeric_limits<double>::min();
      distances[j] = std::min(distances[j], (2 * (values.col(j) - values.col(next)).abs() / sizes).maxCoeff());
    }
  }
}

double TrainingPoints::across(double share) const {
  if (is_single()) return reach_.low;
  if (is_staggered_) share += kStagger * share * (1 - share);
  const double length = share * lengths_.back();
  const auto step =
      std::clamp<std::ptrdiff_t>(std::ranges::lower_bound(lengths_, length) - lengths_.begin(), 1, kGridSteps);
  return std::lerp(places_[step - 1], places_[step],
                   (length - lengths_[step - 1]) / (lengths_[step] - lengths_[step - 1]));
}

Complex TrainingPoints::at(int index) const {
  if (index < required()) return features_[index];
  index -= required();
  enum Kind { kAxis, kRim, kInside, kKinds };
  const int kind = reach_.height > 0 ? index % kKinds : kAxis;
  const int turn = reach_.height > 0 ? index / kKinds : index;
  Complex point = across(nested_share(turn));
  if (kind == kInside)
    point = {across(radical_inverse(turn + 1, 2)), reach_.height * (2 * radical_inverse(turn + 1, 3) - 1)};
  if (kind == kRim) {
    // The top, the bottom and the two sides in turn.
    const int side = turn % 4;
    const double share = nested_share(turn / 4);
    point = side < 2 ? Complex(across(share), (side == 0 ? 1 : -1) * reach_.height)
                     : Complex(side == 2 ? reach_.low : reach_.high,
                               reach_.height * (2 * radical_inverse(turn / 4 + 1, 3) - 1));
  }
  point.real(std::max(point.real(), clearance_ - std::abs(point.imag()) / 2));
  const double least = std::max(kLeastShare * reach_.modulus(), kLeastLambda);
  return std::abs(point) < least && (!is_single() || point == 0.0) ? least : point;
}

domain::Domain with_wavenumbers(domain::Domain domain, const scattering::Validity& validity) {
  if (!domain.has_laws()) return domain;
  const scattering::Window window = validity.window.value_or(scattering::Window{{0, validity.band}});
  const double top = std::sqrt(std::max(window.modulus(), kLeastLambda)) / domain.size;
  const double bottom = std::clamp(signed_root(window.low) / domain.size, kLeastMeshedShare * top, top);
  domain.wavenumbers.clear();
  for (int i = 0; i < kMeshedWavenumbers; ++i)
    domain.wavenumbers.push_back(std::lerp(bottom, top, square(i / (kMeshedWavenumbers - 1.0))));
  return domain;
}

std::vector<Complex> roots_across(const domain::Domain& domain, const scattering::Validity& validity,
                                  const planning::Planner& planner) {
  if (!domain.has_laws()) return {};
  const TrainingPoints points(validity, planner,
                              is_dispersive(domain) ? std::vector(1, law::Formula("k")) : std::vector<law::Formula>{});
  std::vector<Complex> roots(points.is_single() ? 1 : kSeparatedRoots);
  for (int i = 0; i < count(roots); ++i) roots[i] = std::sqrt(points.at(i)) / domain.size;
  const scattering::Window reach = points.reach().scaled(1 / square(domain.size));
  const std::vector<double> breaks = law_breaks(domain, reach.low, reach.high);
  for (int i = 0; i < count(breaks); i += 1 + count(breaks) / kMostFeatures) roots.emplace_back(breaks[i]);
  return roots;
}

}  // namespace waveport::solver
