#include "core/studies/resonances/roots.h"

#include <algorithm>
#include <array>

namespace waveport::resonance {
namespace {

/// A search that needs more boxes than this is following noise, and reports a doubt.
constexpr int kMostBoxes = 4'000;
/// A box is split at the first of these shares whose line passes through no zero.
constexpr std::array kSplits{0.5, 0.43, 0.61, 0.29, 0.77};
/// Newton's method starts this share of the box off the mean of the missing zeros. It would never leave a line of
/// symmetry.
constexpr Complex kAside{3e-3, 2e-3};
/// It gains only a constant factor at a multiple zero, so it may take this many steps.
constexpr int kMostSteps = 400;
/// It has converged at a step below this share of |z| that is also this share of the one before.
constexpr double kConvergedStep = 1e-12, kQuadraticFall = 1e-3;
/// A step gains if it is below this share of the least so far. So many in a row that do not are a stall: a few once the
/// steps are near rounding, and more while the method may still be finding its way.
constexpr double kLeastFall = 0.97;
constexpr int kStallsAtRounding = 2, kStalls = 14;
/// Distances below this share of |z| are near rounding.
constexpr double kNearRounding = 1e-13;
/// The steps of a stall show the noise, up to this many times the least. One whose least step is above this share of
/// the box is no zero.
constexpr double kMostNoisePerStep = 10, kWidestStall = 2e-3;
/// A root is taken without a count if its noise is below this share of |z|, and it is this many times the noise from
/// every other. A count starts on a box of this share of |z|.
constexpr double kCleanNoise = 2e-12, kClearNoises = 100, kLeastCountRadius = 1e-10;

class RootFinder {
 public:
  RootFinder(const Analytic& f, const Box& box)
      : f_(f), contours_(f), whole_(box), scale_(std::abs(box.center()) + box.size()) {}

  std::optional<Roots> find(const std::vector<Root>& guesses) {
    const std::optional<Winding> winding = contours_.winding(whole_);
    if (!winding) return std::nullopt;
    for (const Root& guess : guesses) {
      if (count(result_.found) < winding->zeros) try_from(guess.z, whole_);
    }
    search(whole_, *winding);
    if (result_.doubtful.empty() && count(result_.found) != winding->zeros) result_.doubtful.push_back(whole_);
    return std::move(result_);
  }

 private:
  /// Newton's method on f divided by its known zeros. It ends when the steps reach rounding, or stop shrinking
  /// because f is noise there.
  [[nodiscard]] std::optional<Root> newton(Complex z, const Box& allowed) const {
    double previous = kInfinity;
    double least = kInfinity;
    double noise = 0;
    Complex best = z;
    for (int iteration = 0, stalled = 0; iteration < kMostSteps && allowed.contains(z); ++iteration) {
      const LogValue value = f_(z);
      if (value.log.real() == -kInfinity) return Root{z, kRounding * scale_};
      Complex slope = value.slope;
      for (const Root& known : result_.found) slope -= 1.0 / (z - known.z);
      if (!is_finite(slope) || slope == 0.0) {
        z += Complex(3, 2) * kRounding * scale_;
        continue;
      }
      const double step = 1 / std::abs(slope);
      const bool quadratic = step < kConvergedStep * scale_ && step < kQuadraticFall * previous && iteration > 0;
      if (quadratic || step <= 2 * kRounding * scale_) return Root{z - 1.0 / slope, std::max(step, kRounding * scale_)};
      if (step < kLeastFall * least) {
        std::tie(least, best, stalled, noise) = std::tuple(step, z, 0, step);
      } else {
        noise = std::max(noise, std::min(step, kMostNoisePerStep * least));
        ++stalled;
      }
      if (stalled >= (least < kNearRounding * scale_ ? kStallsAtRounding : kStalls))
        return least < kWidestStall * whole_.size() ? std::optional(Root{best, noise}) : std::nullopt;
      previous = step;
      z -= 1.0 / slope;
    }
    return std::nullopt;
  }

  [[nodiscard]] int found_in(const Box& box) const {
    return static_cast<int>(
        std::ranges::count_if(result_.found, [&](const Root& root) { return box.contains(root.z); }));
  }

  /// Deflation cannot tell a repeated zero from one found twice, nor a stall from a zero, so count around those.
  bool is_confirmed(const Root& root) {
    const auto beside = [&](const Root& known) {
      return std::abs(known.z - root.z) < kClearNoises * (known.noise + root.noise);
    };
    if (root.noise < kCleanNoise * scale_ && std::ranges::none_of(result_.found, beside)) return true;
    for (double radius = std::max(3 * root.noise, kLeastCountRadius * scale_); radius < whole_.size(); radius *= 3) {
      const Box around = Box{root.z, root.z}.grown(radius).within(whole_);
      if (const std::optional<Winding> winding = contours_.winding(around)) return winding->zeros > found_in(around);
    }
    return false;
  }

  bool try_from(Complex start, const Box& allowed) {
    const std::optional<Root> root = newton(start, allowed);
    if (!root || !whole_.contains(root->z) || !is_confirmed(*root)) return false;
    result_.found.push_back(*root);
    return true;
  }

  void search(const Box& box, const Winding& winding) {
    for (int missing = winding.zeros - found_in(box); missing > 0; missing = winding.zeros - found_in(box)) {
      Complex mean = winding.sum;
      for (const Root& root : result_.found) mean -= box.contains(root.z) ? root.z : 0;
      mean /= missing;
      mean += Complex(kAside.real() * box.width(), kAside.imag() * box.height());
      if (!try_from(box.contains(mean) ? mean : box.center(), box.grown(box.size() / 4).within(whole_))) {
        divide(box, winding);
        return;
      }
    }
  }

  void divide(const Box& box, const Winding& winding) {
    for (const double share : kSplits) {
      if (++boxes_ > kMostBoxes || box.size() < kNearRounding * scale_) break;
      const Complex split = (1 - share) * box.low + share * box.high;
      const bool wide = box.width() >= box.height();
      const Box first{box.low, wide ? Complex(split.real(), box.high.imag()) : Complex(box.high.real(), split.imag())};
      const Box second{wide ? Complex(split.real(), box.low.imag()) : Complex(box.low.real(), split.imag()), box.high};
      const std::optional<Winding> in_first = contours_.winding(first);
      const std::optional<Winding> in_second = in_first ? contours_.winding(second) : std::nullopt;
      if (!in_first || !in_second || in_first->zeros + in_second->zeros != winding.zeros) continue;
      search(first, *in_first);
      search(second, *in_second);
      return;
    }
    result_.doubtful.push_back(box);
  }

  const Analytic& f_;
  Contours contours_;
  Box whole_;
  double scale_;
  int boxes_ = 0;
  Roots result_;
};

}  // namespace

std::optional<Roots> find_roots(const Analytic& f, const Box& box, const std::vector<Root>& guesses) {
  return RootFinder(f, box).find(guesses);
}

}  // namespace waveport::resonance
