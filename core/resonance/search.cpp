#include "core/resonance/search.h"

#include <tbb/parallel_for.h>

#include <atomic>
#include <numeric>

#include "core/common/disjoint_sets.h"
#include "core/common/invariant.h"
#include "core/resonance/survey.h"
#include "core/scattering/sweep.h"

namespace waveport::resonance {
namespace {

using scattering::ThresholdSet;

/// A region is padded by this many times the error that its zeros may have, within these shares of |λ| and of a
/// window's margin. More would only search for zeros that are not listed.
constexpr double kPadPerTolerance = 30;
constexpr double kLeastPad = 1e-6, kMostPad = 1e-2;
constexpr double kPadPerMargin = 0.1;
/// The share of a bound state's depth that a disk's band must reach; see `magnitude_of`.
constexpr double kDepthShare = 0.1;

/// One sheet, over the part of the region with from ≤ Re λ < to.
struct Part {
  ThresholdSet sheet;
  double from = -kInfinity, to = kInfinity;
};

std::vector<Part> parts_of(const scattering::Model& model, const SearchQuery& query) {
  std::vector<Part> parts;
  for (const ThresholdSet& sheet : query.sheets) {
    scattering::check_thresholds(model, sheet);
    if (std::ranges::count(parts, sheet, &Part::sheet) == 0) parts.push_back({sheet});
  }
  if (!parts.empty()) return parts;
  parts.emplace_back();
  for (const double threshold : model.thresholds()) {
    parts.back().to = threshold;
    parts.push_back({parts.back().sheet, threshold});
    parts.back().sheet.push_back(count(parts) - 1);
  }
  return parts;
}

/// Zeros come in conjugate pairs, so only the region's image in Im λ ≥ 0 is searched. It is padded so that a zero
/// whose error reaches the edge is seen.
Box folded(const Box& region, double tolerance, const scattering::Response& response) {
  double pad = std::clamp(kPadPerTolerance * tolerance, kLeastPad, kMostPad) * std::max(1.0, region.modulus());
  if (response.window) pad = std::min(pad, kPadPerMargin * response.margin);
  return region.folded().grown(pad).within({-kInfinity, {kInfinity, kInfinity}});
}

/// Neighbouring tiles both report a zero on their common edge.
void add_new(std::vector<Zero>& zeros, const Survey& survey) {
  std::vector<bool> claimed(zeros.size());
  for (const auto& [zero, slack] : survey.zeros) {
    std::size_t twin = 0;
    while (twin < claimed.size() && (claimed[twin] || std::abs(zeros[twin].lambda - zero.lambda) > 3 * slack)) ++twin;
    if (twin < claimed.size()) {
      claimed[twin] = true;
    } else {
      zeros.push_back(zero);
    }
  }
}

/// A mesh splits a multiple zero by about its error.
std::vector<Zero> merged(const std::vector<Zero>& zeros) {
  DisjointSets clusters(count(zeros));
  for (int i = 0; i < count(zeros); ++i) {
    for (int j = 0; j < i; ++j) {
      if (std::abs(zeros[i].lambda - zeros[j].lambda) <= 2 * std::max(zeros[i].error, zeros[j].error))
        clusters.join(i, j);
    }
  }
  std::map<int, std::vector<Zero>> members;
  for (int i = 0; i < count(zeros); ++i) members[clusters.root(i)].push_back(zeros[i]);
  std::vector<Zero> result;
  for (const auto& [root, cluster] : members) {
    Zero joint = *std::ranges::max_element(cluster, {}, [](const Zero& zero) { return zero.lambda.imag(); });
    joint.multiplicity = count(cluster);
    joint.lambda = 0;
    for (const Zero& zero : cluster) joint.lambda += zero.lambda / static_cast<double>(joint.multiplicity);
    for (const Zero& zero : cluster) {
      joint.error = std::max(joint.error, zero.error + std::abs(zero.lambda - joint.lambda));
      joint.im_error = std::max(joint.im_error, zero.im_error + std::abs((zero.lambda - joint.lambda).imag()));
    }
    result.push_back(joint);
  }
  return result;
}

bool reaches(const Box& region, const Zero& zero) {
  const Complex slack(zero.error,
                      zero.kind == Kind::kResonance ? std::min(zero.im_error, std::abs(zero.lambda.imag()) / 2) : 0);
  return Box{region.low - slack, region.high + slack}.contains(zero.lambda);
}

/// Lists a zero and its conjugate as far as they are in the region, in the file's units.
void report(Zero zero, const Box& region, double area, SearchResult& result) {
  for (int side = zero.kind == Kind::kResonance ? 2 : 1; side > 0; --side, zero.lambda = std::conj(zero.lambda)) {
    if (!reaches(region, zero)) continue;

    Zero& listed = result.zeros.emplace_back(zero);
    listed.lambda /= area;
    listed.error /= area;
    listed.im_error /= area;
  }
}

void report(const Doubt& doubt, const Box& region, double area, SearchResult& result) {
  const Box mirrored{{doubt.region.low.real(), -doubt.region.high.imag()},
                     {doubt.region.high.real(), -doubt.region.low.imag()}};
  const double pad = 1e-9 * std::max(1.0, region.modulus());
  bool reported = false;
  for (const Box& box : {doubt.region, mirrored}) {
    const Box part = box.grown(pad).within(region);
    if (part.is_empty() || (reported && part.height() <= 2 * pad)) continue;
    result.doubts.push_back({{part.low / area, part.high / area}, doubt.sheet, doubt.reason});
    reported = true;
  }
}

}  // namespace

double magnitude_of(const SearchQuery& query) {
  const Box& region = query.region;
  if (query.sheets != std::vector<ThresholdSet>(1) || region.folded().high.imag() > 0) return region.modulus();
  return std::max(region.high.real(), 0.0) + kDepthShare * std::max(-region.low.real(), 0.0);
}

double search_reach(double magnitude, double size) {
  return scattering::kSearchRoom * std::max(1.0, magnitude * square(size));
}

SearchResult search(const scattering::Model& model, const SearchQuery& query, const Progress& progress) {
  require(model.fine->is_lossless(), "zeros come in conjugate pairs where only one half-plane is searched");
  const double area = square(model.size);
  const Box region{query.region.low * area, query.region.high * area};
  if (model.fine->window) {
    require(model.coverage.searchable && model.fine->covers(region.low) && model.fine->covers(region.high),
            "a window is searched only where it has every zero");
  } else {
    scattering::check_band(model, search_reach(magnitude_of(query), model.size) / area);
  }
  const std::vector<Part> parts = parts_of(model, query);
  std::vector<std::pair<int, Tile>> tiles;
  for (int part = 0; part < count(parts); ++part) {
    const Box strip =
        folded(region, query.tolerance, *model.fine).within({parts[part].from, {parts[part].to, kInfinity}});
    if (strip.is_empty()) continue;
    for (Tile& piece : tile(*model.fine, parts[part].sheet, strip)) tiles.emplace_back(part, std::move(piece));
  }

  std::vector<Survey> surveys(tiles.size());
  std::atomic<int> done = 0;
  const auto heartbeat = [&] { progress("searching", static_cast<double>(done) / count(tiles)); };
  tbb::parallel_for(0, count(tiles), [&](int index) {
    surveys[index] = survey(model, tiles[index].second, query.tolerance, heartbeat);
    ++done;
  });

  SearchResult result;
  for (int part = 0; part < count(parts); ++part) {
    std::vector<Zero> zeros;
    for (int index = 0; index < count(tiles); ++index) {
      if (tiles[index].first != part) continue;
      add_new(zeros, surveys[index]);
      for (const auto& [box, reason] : surveys[index].doubts)
        report({box, parts[part].sheet, reason}, region, area, result);
    }
    for (const Zero& zero : merged(zeros)) {
      const bool in_part = zero.lambda.real() >= parts[part].from && zero.lambda.real() < parts[part].to;
      if (in_part) report(zero, region, area, result);
    }
  }
  std::ranges::stable_sort(result.zeros, {},
                           [](const Zero& zero) { return std::pair(zero.lambda.real(), zero.lambda.imag()); });
  return result;
}

scattering::Misses SearchResult::misses(double tolerance, double size) const {
  scattering::Misses result;
  for (const Zero& zero : zeros)
    result.judge(zero.error, tolerance * std::max(1 / square(size), std::abs(zero.lambda)), zero.lambda);
  return result;
}

bool SearchResult::is_settled(double tolerance, double size) const {
  return doubts.empty() && misses(tolerance, size).missed == 0 && std::ranges::none_of(zeros, &Zero::width_in_doubt);
}

double quality_error(const Zero& zero) {
  return quality_factor(zero.lambda) *
         (zero.im_error / std::abs(zero.lambda.imag()) + zero.error / std::abs(zero.lambda));
}

double quality_factor(Complex lambda) {
  if (lambda.real() <= 0 || lambda.imag() == 0) return 0;
  const Complex frequency = std::sqrt(lambda);
  return frequency.real() / (2 * std::abs(frequency.imag()));
}

}  // namespace waveport::resonance
