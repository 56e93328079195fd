#include "core/studies/resonances/strips.h"

#include <algorithm>

namespace waveport::resonance {
namespace {

/// The share of a window's margin that strips overlap by. The rest is left for the contours.
constexpr double kOverlapPerMargin = 0.25;
/// A seam must stand this many errors from every zero.
constexpr double kClearErrors = 2;

void doubt(const scattering::Interval& where, const SearchQuery& query, const std::string& reason,
           SearchResult& result) {
  const Box box = Box{{where.low, -kInfinity}, {where.high, kInfinity}}.within(query.region);
  for (const scattering::ThresholdSet& sheet :
       query.sheets.empty() ? std::vector<scattering::ThresholdSet>(1) : query.sheets)
    result.doubts.push_back({box, sheet, reason});
}

/// The place where both strips have been that is furthest from their zeros, and no lower than `least`.
double seam_between(const Strip& left, const Strip& right, double least, const SearchQuery& query,
                    SearchResult& result) {
  const scattering::Interval both{std::max(right.own.low - right.overlap, least), left.own.high + left.overlap};
  std::vector<scattering::Interval> taken;
  for (const Strip* strip : {&left, &right}) {
    for (const Zero& zero : strip->result.zeros)
      taken.push_back({zero.lambda.real() - kClearErrors * zero.error, zero.lambda.real() + kClearErrors * zero.error});
  }
  taken.push_back({both.high, kInfinity});
  std::ranges::sort(taken, {}, &scattering::Interval::low);
  scattering::Interval widest{left.own.high, left.own.high};
  double free_from = both.low;
  for (const scattering::Interval& next : taken) {
    if (next.low - free_from > widest.width()) widest = {free_from, next.low};
    free_from = std::max(free_from, next.high);
  }
  if (widest.width() == 0)
    doubt(both, query, "the zeros are too close together to part where two windows meet", result);
  return (widest.low + widest.high) / 2;
}

}  // namespace

Strip search_strip(const scattering::Model& model, const SearchQuery& query, const scattering::Interval& own,
                   const Progress& progress) {
  // A disk has no room to spare, so the window beside it does the overlapping.
  const double overlap = kOverlapPerMargin * model.fine->margin / square(model.size);
  SearchQuery part = query;
  part.region = query.region.within({{own.low - overlap, -kInfinity}, {own.high + overlap, kInfinity}});
  return {own, overlap, search(model, part, progress)};
}

SearchResult join_strips(std::vector<Strip> strips, const SearchQuery& query, const std::string& unreached) {
  std::ranges::sort(strips, {}, [](const Strip& strip) { return strip.own.low; });
  SearchResult result;
  double reached = query.region.low.real();
  double from = -kInfinity;
  for (int i = 0; i < count(strips); ++i) {
    const Strip& strip = strips[i];
    if (strip.own.low > reached) doubt({reached, strip.own.low}, query, unreached, result);
    reached = strip.own.high;
    const bool meets_next = i + 1 < count(strips) && strips[i + 1].own.low <= reached;
    const double to = meets_next              ? seam_between(strip, strips[i + 1], from, query, result)
                      : i + 1 < count(strips) ? reached
                                              : kInfinity;
    std::ranges::copy_if(strip.result.zeros, std::back_inserter(result.zeros),
                         [&](const Zero& zero) { return zero.lambda.real() >= from && zero.lambda.real() < to; });
    std::ranges::copy_if(strip.result.doubts, std::back_inserter(result.doubts),
                         [&](const Doubt& it) { return it.region.high.real() >= from && it.region.low.real() <= to; });
    from = meets_next || i + 1 == count(strips) ? to : strips[i + 1].own.low;
  }
  if (reached < query.region.high.real()) doubt({reached, query.region.high.real()}, query, unreached, result);
  return result;
}

}  // namespace waveport::resonance
