#include "core/studies/track.h"

#include <deque>
#include <map>

#include "core/studies/riemann_surface.h"

namespace waveport::study {
namespace {

using resonance::Box;
using Path = std::vector<TrackPoint>;

/// A step is halved this many times before its paths are joined by nearness alone. Each halving costs a solve.
constexpr int kMostHalvings = 7;
/// The nearest zero is a path's own only if the next nearest is this much further.
constexpr double kClear = 3;
/// A zero may be this share of the region from its predicted place. More takes fewer halvings, and searches wider.
constexpr double kReachShare = 0.08;
/// A path's end is put on the region's edge to this share of its size, by at most so many solves.
constexpr double kEdgeSlack = 1e-6;
constexpr int kMostEdgeSteps = 7;

Complex lambda_of(const TrackPoint& point) { return point.sighting.zero.lambda; }
ChannelSet flipped_of(const ModelZero& seen) { return channels_of(*seen.model, seen.zero.sheet); }

/// The zeros at one value of the parameter, on the sheets that have been asked for.
struct Snapshot {
  std::shared_ptr<const scattering::Model> model;
  std::vector<ModelZero> starts;
  std::map<ChannelSet, std::vector<ModelZero>> sheets;
};

struct Candidate {
  double distance;
  const ModelZero* seen;
};

/// A real zero is one point of two sheets, and a trapped mode lies on several more.
bool is_same(const ModelZero& a, const ModelZero& b) {
  if (std::abs(a.zero.lambda - b.zero.lambda) > 2 * (a.zero.error + b.zero.error)) return false;
  const auto is_trapped = [](const ModelZero& seen) { return seen.zero.kind == resonance::Kind::kTrappedMode; };
  return (a.zero.lambda.imag() == 0 && b.zero.lambda.imag() == 0) || a.zero.sheet == b.zero.sheet || is_trapped(a) ||
         is_trapped(b);
}

class Tracker {
 public:
  Tracker(const Family& family, const Box& region, const std::vector<scattering::ThresholdSet>& sheets)
      : family_(family),
        region_(family.is_lossy ? region : region.folded()),
        sheets_(sheets),
        reach_(kReachShare * region_.size()) {
    // Paths are watched a little beyond the region, so that they are seen to come and go.
    watched_ = region_.grown(reach_).within(family.searchable_around(region_));
  }

  TrackResult run(const std::vector<double>& values, const Progress& progress) {
    std::vector<Parameters> grid;
    grid.reserve(values.size());
    for (const double value : values) grid.push_back({value});
    const int reached = std::max(family_.expect(grid, watched_, sheets_), 1);
    if (reached < count(values)) result_.unreached = values[reached];
    for (const ModelZero& seen : at(values[0]).starts) begin(values[0], seen);
    for (int i = 1; i < reached; ++i) {
      progress("tracking", static_cast<double>(i) / count(values));
      advance(values[i - 1], values[i], 0);
    }
    for (const Path& path : paths_) cut_to_region(path);
    result_.values = count(snapshots_);
    return std::move(result_);
  }

 private:
  std::vector<ModelZero> search(double value, const std::vector<scattering::ThresholdSet>& sheets) {
    const Family::Found found = family_.search({value}, watched_, sheets);
    if (!snapshots_[value].model) snapshots_[value].model = found.model;
    const auto matters = [&](const resonance::Doubt& doubt) { return !doubt.region.within(region_).is_empty(); };
    if (std::ranges::any_of(found.result.doubts, matters)) result_.incomplete.push_back(value);
    std::vector<ModelZero> sightings;
    sightings.reserve(found.result.zeros.size());
    for (const resonance::Zero& zero : found.result.zeros) sightings.push_back({zero, found.model});
    return sightings;
  }

  Snapshot& at(double value) {
    if (snapshots_.contains(value)) return snapshots_[value];
    const std::vector<ModelZero> starts = search(value, sheets_);
    Snapshot& snapshot = snapshots_[value];
    snapshot.starts = starts;
    for (const auto& sheet : sheets_) {
      std::vector<ModelZero>& list = snapshot.sheets[channels_of(*snapshot.model, sheet)];
      if (list.empty())
        std::ranges::copy_if(starts, std::back_inserter(list),
                             [&](const ModelZero& seen) { return seen.zero.sheet == sheet; });
    }
    return snapshot;
  }

  const std::vector<ModelZero>& on_sheet(double value, const ChannelSet& flipped) {
    Snapshot& snapshot = at(value);
    if (!snapshot.sheets.contains(flipped)) {
      const auto sheet = sheet_of(*snapshot.model, flipped);
      snapshot.sheets[flipped] = sheet ? search(value, {*sheet}) : std::vector<ModelZero>{};
    }
    return snapshot.sheets[flipped];
  }

  /// The distinct zeros around a place on the surface, the nearest first. Other sheets are searched only as far as
  /// they could hold a rival to the nearest.
  std::vector<Candidate> around(double value, Complex lambda, const ModelZero& from) {
    const ChannelSet flipped = flipped_of(from);
    std::vector<Candidate> near;
    double least = reach_;
    const auto consider = [&](const ModelZero& seen, double distance) {
      if (std::ranges::any_of(near, [&](const Candidate& known) { return is_same(*known.seen, seen); })) return;
      near.push_back({distance, &seen});
      least = std::min(least, distance);
    };
    const auto is_across = [&](const ModelZero& seen) { return seen.zero.is_below() != from.zero.is_below(); };
    // Paths are reflected in the axis only if zeros are paired. Below the first threshold it joins a sheet to itself.
    const auto upper = [](Complex z) { return Complex(z.real(), std::abs(z.imag())); };
    const std::vector<Crossing> ways = crossings(*at(value).model, flipped);
    for (const ModelZero& seen : on_sheet(value, flipped)) {
      if (!is_across(seen) || ways.empty() || seen.zero.lambda.real() < ways[0].from)
        consider(seen, std::abs(seen.zero.lambda - lambda));
    }
    for (const Crossing& crossing : ways) {
      const bool has_crossed = family_.is_lossy && std::signbit(lambda.imag()) != from.zero.is_below();
      const Complex start = has_crossed ? lambda.real() : upper(lambda);
      if (crossing.distance(start, start) / 2 > std::min(kClear * least, reach_)) continue;
      for (const ModelZero& seen : on_sheet(value, crossing.flipped)) {
        if (family_.is_lossy && !is_across(seen)) continue;
        consider(seen,
                 has_crossed ? std::abs(seen.zero.lambda - lambda) : crossing.distance(start, upper(seen.zero.lambda)));
      }
    }
    std::ranges::stable_sort(near, {}, &Candidate::distance);
    return near;
  }

  /// By a straight line through the last two points. The distance to the axis is extrapolated only within a sheet.
  [[nodiscard]] Complex predicted(const Path& path, double value) const {
    const TrackPoint& last = path.back();
    if (path.size() < 2) return lambda_of(last);
    const TrackPoint& before = path[path.size() - 2];
    Complex step =
        (lambda_of(last) - lambda_of(before)) * (value - last.parameter) / (last.parameter - before.parameter);
    if (family_.is_lossy) return lambda_of(last) + step;
    if (flipped_of(last.sighting) != flipped_of(before.sighting)) step.imag(0);
    return {lambda_of(last).real() + step.real(), std::max(0.0, lambda_of(last).imag() + step.imag())};
  }

  struct Link {
    Path* path;
    const ModelZero* next = nullptr;
    double distance = kInfinity;
    bool clear = false, matters = false;
    std::vector<Candidate> near;
  };

  Link link_of(Path& path, double value) {
    const ModelZero& last = path.back().sighting;
    const Complex expected = predicted(path, value);
    const std::vector<Candidate> near = around(value, expected, last);
    Link link{.path = &path, .matters = is_inside(path.back()) || region_.contains(expected), .near = near};
    if (near.empty() || near[0].distance > reach_) return link;
    link.next = near[0].seen;
    link.distance = near[0].distance;
    // Of a multiple zero that splits, either part will do.
    const int rival = std::max(1, last.zero.multiplicity - link.next->zero.multiplicity + 1);
    link.clear = rival >= count(near) || near[rival].distance >= kClear * link.distance;
    return link;
  }

  /// Whether two paths swing past each other within the step. They may then have bounced off each other instead,
  /// which a straight prediction cannot tell.
  static bool pass_closely(const Link& a, const Link& b) {
    if (a.next == nullptr || b.next == nullptr || !a.matters || flipped_of(*a.next) != flipped_of(*b.next))
      return false;
    const Complex before = lambda_of(a.path->back()) - lambda_of(b.path->back());
    return (std::conj(before) * (a.next->zero.lambda - b.next->zero.lambda)).real() < 0;
  }

  void advance(double from, double to, int halvings) {
    std::vector<Link> links;
    for (Path* path : active_) {
      // At a value where its flipped channels share a threshold with others, a path has no point; it goes on after.
      if (sheet_of(*at(to).model, flipped_of(path->back().sighting))) links.push_back(link_of(*path, to));
    }
    std::ranges::stable_sort(links, {}, &Link::distance);
    const auto claims = [&](const ModelZero& seen) {
      return std::ranges::count_if(links,
                                   [&](const Link& link) { return link.next != nullptr && is_same(*link.next, seen); });
    };
    for (auto link = links.rbegin(); link != links.rend(); ++link) {
      if (link->next == nullptr) continue;
      const bool surplus = claims(*link->next) > link->next->zero.multiplicity;
      link->clear = link->clear && !surplus;
      if (surplus || (!link->clear && !link->matters)) link->next = nullptr;
    }
    std::vector<const ModelZero*> fresh;
    bool settled = std::ranges::all_of(links, [](const Link& link) { return link.clear || !link.matters; });
    for (const Link& link : links) {
      settled = settled && std::ranges::none_of(links, [&](const Link& other) { return pass_closely(link, other); });
    }
    for (const ModelZero& seen : at(to).starts) {
      if (claims(seen) > 0) continue;
      fresh.push_back(&seen);
      settled = settled && (!region_.contains(seen.zero.lambda) || came_from_elsewhere(seen, from));
    }
    if (!settled && halvings < kMostHalvings && !family_.is_late()) {
      advance(from, (from + to) / 2, halvings + 1);
      advance((from + to) / 2, to, halvings + 1);
      return;
    }
    if (!settled) result_.ambiguous.push_back(to);
    for (Link& link : links) {
      // Where two zeros meet, as at an exceptional point, both paths may be nearest to one. The other is then left.
      const auto is_left = [&](const Candidate& other) {
        return other.distance <= reach_ && claims(*other.seen) < other.seen->zero.multiplicity;
      };
      const auto left = std::ranges::find_if(link.near, is_left);
      if (link.next == nullptr && link.matters && left != link.near.end()) link.next = left->seen;
      if (link.next == nullptr) std::erase(active_, link.path);
      if (link.next != nullptr) link.path->push_back({to, *link.next});
      if (link.matters && link.distance == kInfinity) result_.incomplete.push_back(to);
    }
    for (const ModelZero* seen : fresh) begin(to, *seen);
  }

  /// Whether a zero that no path claims was, a step before, beside it and on no path: on a sheet that is not watched.
  bool came_from_elsewhere(const ModelZero& seen, double before) {
    const std::vector<Candidate> near = around(before, seen.zero.lambda, seen);
    if (near.empty() || near[0].distance > reach_) return false;
    return near[0].seen->zero.multiplicity > 1 || std::ranges::none_of(active_, [&](const Path* path) {
             return is_same(path->back().sighting, *near[0].seen);
           });
  }

  void begin(double value, const ModelZero& seen) {
    const auto follows_it = [&](const Path* path) {
      return path->back().parameter == value && is_same(path->back().sighting, seen);
    };
    if (std::ranges::none_of(active_, follows_it)) active_.push_back(&paths_.emplace_back(Path{{value, seen}}));
  }

  /// Negative inside. The real axis is no edge where paths are reflected in it.
  [[nodiscard]] double outside(const TrackPoint& point) const {
    const Complex z = lambda_of(point);
    return std::max({region_.low.real() - z.real(), z.real() - region_.high.real(), z.imag() - region_.high.imag(),
                     family_.is_lossy || region_.low.imag() > 0 ? region_.low.imag() - z.imag() : -kInfinity});
  }

  [[nodiscard]] bool is_inside(const TrackPoint& point) const { return outside(point) <= point.sighting.zero.error; }

  /// Where a step meets the region's edge, by the secant method.
  std::optional<TrackPoint> edge_between(TrackPoint a, TrackPoint b) {
    const auto [least, most] = std::pair<double, double>(std::minmax(a.parameter, b.parameter));
    const double slack = kEdgeSlack * region_.size();
    for (int iteration = 0; iteration < kMostEdgeSteps && std::abs(outside(b)) > slack; ++iteration) {
      const double share = outside(a) / (outside(a) - outside(b));
      const double value = std::lerp(a.parameter, b.parameter, share);
      if (!(value > least && value < most)) return std::nullopt;
      const Complex expected = lambda_of(a) + share * (lambda_of(b) - lambda_of(a));
      const std::vector<Candidate> near =
          around(value, family_.is_lossy || expected.imag() > 0 ? expected : expected.real(), b.sighting);
      if (near.empty()) return std::nullopt;
      a = std::exchange(b, {value, *near[0].seen});
    }
    return std::abs(outside(b)) <= slack && b.parameter > least && b.parameter < most ? std::optional(b) : std::nullopt;
  }

  void cut_to_region(const Path& path) {
    for (int i = 0; i < count(path); ++i) {
      const bool inside = is_inside(path[i]);
      const bool was_inside = i > 0 && is_inside(path[i - 1]);
      if (inside && !was_inside) result_.paths.emplace_back();
      if (i > 0 && inside != was_inside) {
        const auto edge = inside ? edge_between(path[i - 1], path[i]) : edge_between(path[i], path[i - 1]);
        if (edge) result_.paths.back().push_back(*edge);
      }
      if (inside) result_.paths.back().push_back(path[i]);
    }
  }

  const Family& family_;
  Box region_, watched_;
  const std::vector<scattering::ThresholdSet>& sheets_;
  double reach_;  ///< The most that a zero may be from its predicted place.
  std::map<double, Snapshot> snapshots_;
  std::deque<Path> paths_;
  std::vector<Path*> active_;
  TrackResult result_;
};

}  // namespace

TrackResult track(const Family& family, const std::vector<double>& values, const Box& region,
                  const std::vector<scattering::ThresholdSet>& sheets, const Progress& progress) {
  return Tracker(family, region, sheets).run(values, progress);
}

}  // namespace waveport::study
