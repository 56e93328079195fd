#include "core/planning/request.h"

#include <algorithm>

namespace waveport::planning {

using scattering::Interval;
using scattering::Validity;

std::vector<double> points_in(const std::vector<double>& points, const Interval& part) {
  if (part.is_empty()) return {};
  return {std::ranges::lower_bound(points, part.low), std::ranges::upper_bound(points, part.high)};
}

Request Request::narrowed(const Interval& part, double new_tolerance) const {
  Request result = *this;
  result.tolerance = new_tolerance;
  result.window = {part.within(window), window.height};
  result.points = points_in(points, part);
  if (!fixed_band && result.window != window)
    result.band = std::min(band, result.window.modulus() * (searches ? scattering::kSearchRoom : 1));
  return result;
}

Interval served(const Validity& model, const Request& request) {
  constexpr Interval kNowhere{kInfinity, -kInfinity};
  const bool is_fit = model.tolerance <= request.tolerance && model.depth >= request.depth &&
                      model.overrides == request.overrides && model.revision >= request.oldest_revision &&
                      (model.memory == 0 || model.memory >= request.memory) &&
                      (model.searchable || !request.searches) && model.observed.includes(request.observed);
  const bool is_relative = request.incoming && request.incoming->is_relative;
  if (!is_fit || !model.has_column(request.incoming) || (is_relative && !model.is_relative())) return kNowhere;
  const double height = request.window.height;
  if (model.window) {
    const bool has_derivatives = model.searchable || model.derivatives >= request.derivatives;
    return has_derivatives && model.window->height >= height ? model.window->within(request.window) : kNowhere;
  }
  if (model.band >= request.band) return request.window;
  const double radius = request.searches ? model.band / scattering::kSearchRoom : model.band;
  if (radius <= height) return kNowhere;
  const double half = std::sqrt(square(radius) - square(height));
  return Interval{-half, half}.within(request.window);
}

bool answers(const Validity& model, const Request& request) {
  const bool has_band = !request.fixed_band || (!model.window && model.band >= request.band);
  return has_band && served(model, request).contains(request.window);
}

bool is_preferred(const Validity& a, const Validity& b) {
  return std::pair(a.band, a.tolerance) < std::pair(b.band, b.tolerance);
}

std::vector<Choice> choose_models(const Request& request, const std::vector<Validity>& stored) {
  std::vector<Choice> offers;
  std::optional<int> whole;
  for (int i = 0; i < count(stored); ++i) {
    const Interval part = served(stored[i], request);
    if (!part.is_empty()) offers.push_back({i, part});
    if (answers(stored[i], request) && (!whole || is_preferred(stored[i], stored[*whole]))) whole = i;
  }
  if (whole) return {{*whole, request.window}};
  // At each place take the model that reaches furthest, and of equals the tightest.
  std::ranges::stable_sort(offers, {}, [](const Choice& offer) { return offer.part.low; });
  std::vector<Choice> chosen;
  double reached = -kInfinity;
  for (auto next = offers.begin(); next != offers.end();) {
    const double place = std::max(reached, next->part.low);
    const auto after = std::find_if(next, offers.end(), [&](const Choice& offer) { return offer.part.low > place; });
    const Choice best = *std::ranges::max_element(next, after, {}, [&](const Choice& offer) {
      return std::pair(offer.part.high, -stored[offer.model].tolerance);
    });
    next = after;
    const Interval part{place, best.part.high};
    if (part.high <= reached || (!request.points.empty() && points_in(request.points, part).empty())) continue;
    chosen.push_back({best.model, part});
    reached = part.high;
  }
  return chosen;
}

std::vector<Interval> gaps_in(const Request& request, std::vector<Interval> have) {
  const Interval whole = request.window;
  if (have.empty()) return {whole};
  std::ranges::sort(have, {}, &Interval::low);
  have.push_back({kInfinity, kInfinity});
  std::vector<Interval> gaps;
  double reached = -kInfinity;
  for (const Interval& next : have) {
    const Interval gap = Interval{reached, next.low}.within(whole);
    const auto is_inside = [&](double x) { return x > reached && x < next.low; };
    const bool needed =
        request.points.empty() ? gap.width() > 0 : std::ranges::any_of(points_in(request.points, gap), is_inside);
    if (needed) gaps.push_back(gap);
    reached = std::max(reached, next.high);
  }
  return gaps;
}

}  // namespace waveport::planning
