#include "core/resonance/roots.h"

#include <algorithm>

namespace waveport::resonance {
namespace {

constexpr int kMostBoxes = 4'000;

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
    for (int iteration = 0, stalled = 0; iteration < 400 && allowed.contains(z); ++iteration) {
      const LogValue value = f_(z);
      if (value.log.real() == -kInfinity) return Root{z, kRounding * scale_};
      Complex slope = value.slope;
      for (const Root& known : result_.found) slope -= 1.0 / (z - known.z);
      if (!is_finite(slope) || slope == 0.0) {
        z += Complex(3, 2) * kRounding * scale_;
        continue;
      }
      const double step = 1 / std::abs(slope);
      const bool quadratic = step < 1e-12 * scale_ && step < 1e-3 * previous && iteration > 0;
      if (quadratic || step <= 2 * kRounding * scale_) return Root{z - 1.0 / slope, std::max(step, kRounding * scale_)};
      if (step < 0.97 * least) {
        std::tie(least, best, stalled, noise) = std::tuple(step, z, 0, step);
      } else if (noise = std::max(noise, std::min(step, 10 * least)); ++stalled >= (least < 1e-13 * scale_ ? 2 : 14)) {
        return least < 2e-3 * whole_.size() ? std::optional(Root{best, noise}) : std::nullopt;
      }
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
      return std::abs(known.z - root.z) < 100 * (known.noise + root.noise);
    };
    if (root.noise < 2e-12 * scale_ && std::ranges::none_of(result_.found, beside)) return true;
    for (double radius = std::max(3 * root.noise, 1e-10 * scale_); radius < whole_.size(); radius *= 3) {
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
      // Off any line of symmetry, along which Newton's method would never leave.
      mean += Complex(3e-3 * box.width(), 2e-3 * box.height());
      if (!try_from(box.contains(mean) ? mean : box.center(), box.grown(box.size() / 4).within(whole_))) {
        divide(box, winding);
        return;
      }
    }
  }

  void divide(const Box& box, const Winding& winding) {
    for (const double share : {0.5, 0.43, 0.61, 0.29, 0.77}) {
      if (++boxes_ > kMostBoxes || box.size() < 1e-13 * scale_) break;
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
