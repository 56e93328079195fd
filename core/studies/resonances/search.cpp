#include "core/studies/resonances/search.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <numeric>

#include "core/common/disjoint_sets.h"
#include "core/common/errors.h"
#include "core/scattering/sweep.h"
#include "core/studies/resonances/analytic.h"
#include "core/studies/resonances/tile_zeros.h"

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
/// Rounding alone may part a pole from a zero by this share of |λ|.
constexpr double kRoundingOfGap = 1e-10;

/// One sheet above the real axis and one below it, over the part of the region with from ≤ Re λ < to.
struct Part {
  ThresholdSet sheet, lower_sheet;
  double from = -kInfinity, to = kInfinity;
};

/// Between two thresholds a lossy domain has two kinds of zeros, and each goes on across the real axis: with the open
/// channels incoming, and with them outgoing. Each of the latter parts follows its fellow.
std::vector<Part> parts_of(const scattering::Model& model, const SearchQuery& query) {
  std::vector<Part> parts;
  for (const ThresholdSet& sheet : query.sheets) {
    scattering::check_thresholds(model, sheet);
    if (!std::ranges::contains(parts, sheet, &Part::sheet)) parts.push_back({sheet, sheet});
  }
  if (!parts.empty()) return parts;
  std::vector<double> edges = model.thresholds();
  edges.push_back(kInfinity);
  parts.push_back({{}, {}, -kInfinity, edges[0]});
  ThresholdSet open;
  for (int index = 1; index < count(edges); ++index) {
    open.push_back(index);
    parts.push_back({open, {}, edges[index - 1], edges[index]});
    if (!model.fine->structure().is_self_adjoint) parts.push_back({{}, open, edges[index - 1], edges[index]});
  }
  return parts;
}

Box mirror_image(const Box& box) { return {{box.low.real(), -box.high.imag()}, {box.high.real(), -box.low.imag()}}; }

/// The box in Im λ ≥ 0 that is searched for one half-plane; empty if none is needed. The zeros of a lossless domain
/// come in conjugate pairs, so its one box is the image of the whole region. A box is padded so that a zero whose error
/// reaches the edge is seen.
Box searched(const Box& region, bool is_lower, double tolerance, const scattering::Response& response) {
  double pad = std::clamp(kPadPerTolerance * tolerance, kLeastPad, kMostPad) * std::max(1.0, region.modulus());
  if (response.window) pad = std::min(pad, kPadPerMargin * response.margin);
  const bool is_needed = is_lower
                             ? !response.structure().is_self_adjoint && region.low.imag() < 0
                             : response.structure().is_self_adjoint || region.high.imag() > 0 || region.low.imag() == 0;
  if (!is_needed) return {1, 0};
  const Box half = response.structure().is_self_adjoint ? region.folded() : is_lower ? mirror_image(region) : region;
  const double left = response.structure().is_dispersive && region.low.real() >= 0 ? 0 : -kInfinity;
  return half.grown(pad).within({left, {kInfinity, kInfinity}});
}

/// Neighbouring tiles both report a zero on their common edge.
void add_new(std::vector<Zero>& zeros, const TileZeros& survey, bool is_mirrored) {
  std::vector<bool> claimed(zeros.size());
  for (auto [zero, slack] : survey.zeros) {
    if (is_mirrored) {
      if (zero.kind == Kind::kResonance || zero.kind == Kind::kAbsorbed) zero.lambda = std::conj(zero.lambda);
      // The other half-plane may have put it on the axis.
      if (std::abs(zero.lambda.imag()) <= zero.error) slack = zero.error;
    }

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
    joint.lambda = {0, -0.0};
    for (const Zero& zero : cluster) joint.lambda += zero.lambda / static_cast<double>(joint.multiplicity);
    for (const Zero& zero : cluster) {
      joint.error = std::max(joint.error, zero.error + std::abs(zero.lambda - joint.lambda));
      joint.im_error = std::max(joint.im_error, zero.im_error + std::abs((zero.lambda - joint.lambda).imag()));
    }
    result.push_back(joint);
  }
  return result;
}

/// A mode that couples to no open channel is a zero whichever way they run. It is neither a pole of S nor a zero of
/// det S, and is listed once. A mesh that lacks the domain's symmetry parts the two by the square of its error. Returns
/// the pairs that are further apart than that and yet closer than their errors, which may be either.
std::vector<Zero> take_out_uncoupled(std::vector<Zero>& incoming, std::vector<Zero>& outgoing,
                                     const scattering::Model& model) {
  std::vector<Zero> unresolved;
  for (Zero& zero : incoming) {
    const auto twin = std::ranges::find_if(outgoing, [&](const Zero& other) {
      return other.kind == Kind::kResonance && std::abs(other.lambda - zero.lambda) <= other.error + zero.error;
    });
    if (twin == outgoing.end()) continue;
    const double scale = std::max(1.0, std::abs(zero.lambda));
    const double gap = std::abs(twin->lambda - zero.lambda) / scale;
    if (gap > std::max(false_width(std::max(model.error, zero.error / scale)), kRoundingOfGap)) {
      unresolved.push_back(zero);
      continue;
    }
    Zero trapped = *twin;
    trapped.kind = Kind::kTrappedMode;
    trapped.width_in_doubt = gap > kRoundingOfGap && model.tuning().requests.refines_widths;
    trapped.multiplicity = std::min(zero.multiplicity, twin->multiplicity);
    if (std::abs(trapped.lambda.imag()) <= trapped.error)
      std::tie(trapped.lambda, trapped.sheet) = std::pair(trapped.lambda.real(), ThresholdSet{});
    zero.multiplicity -= trapped.multiplicity;
    twin->multiplicity -= trapped.multiplicity;
    outgoing.push_back(trapped);
  }
  for (std::vector<Zero>* zeros : {&incoming, &outgoing})
    std::erase_if(*zeros, [](const Zero& zero) { return zero.multiplicity == 0; });
  return unresolved;
}

/// Lists a zero, and in a lossless domain its conjugate, as far as they are in the region, in the file's units.
void report(Zero zero, const Box& region, const scattering::Model& model, SearchResult& result) {
  const double area = square(model.size);
  const bool is_paired = model.fine->structure().is_self_adjoint && zero.kind == Kind::kResonance;
  const Complex slack(zero.error, model.fine->structure().is_self_adjoint
                                      ? std::min(zero.im_error, std::abs(zero.lambda.imag()) / 2)
                                      : zero.error);
  for (int side = is_paired ? 2 : 1; side > 0; --side, zero.lambda = std::conj(zero.lambda)) {
    if (!Box{region.low - slack, region.high + slack}.contains(zero.lambda)) continue;
    Zero& listed = result.zeros.emplace_back(zero);
    listed.lambda /= area;
    listed.error /= area;
    listed.im_error /= area;
  }
}

void report(const Box& box, const std::string& reason, const Chart& chart, const Box& region,
            const scattering::Model& model, SearchResult& result) {
  constexpr double kEdgeShare = 1e-9;  // Of |λ|, within which a doubt touches the region.
  const double pad = kEdgeShare * std::max(1.0, region.modulus());
  bool reported = false;
  for (const bool is_lower : {false, true}) {
    const Box part = (is_lower ? mirror_image(box) : box).grown(pad).within(region);
    if (part.is_empty() || (reported && part.height() <= 2 * pad) ||
        (!model.fine->structure().is_self_adjoint && is_lower != chart.is_mirrored))
      continue;
    result.doubts.push_back({{part.low / square(model.size), part.high / square(model.size)}, chart.sheet, reason});
    reported = true;
  }
}

/// The tiles of every part, each with its part. Where none can be searched, it adds a doubt.
std::vector<std::pair<int, Tile>> tiles_of(const scattering::Model& model, const std::vector<Part>& parts,
                                           const Box& region, double tolerance, SearchResult& result) {
  std::vector<std::pair<int, Tile>> tiles;
  for (int part = 0; part < count(parts); ++part) {
    for (const bool is_lower : {false, true}) {
      const Box strip =
          searched(region, is_lower, tolerance, *model.fine).within({parts[part].from, {parts[part].to, kInfinity}});
      if (strip.is_empty()) continue;
      for (const Tile& piece :
           tile(*model.fine, is_lower ? parts[part].lower_sheet : parts[part].sheet, strip, is_lower)) {
        if (piece.meets_cut_of_space(*model.fine)) {
          report(piece.owned, "the waves of a plane space have a cut there; search above its threshold", piece.chart,
                 region, model, result);
          continue;
        }
        const auto [sound, unsound] = where_analytic(*model.fine, piece);
        for (const Tile& own : sound) tiles.emplace_back(part, own);
        for (const Box& box : unsound)
          report(box, "a material's law has a pole or a cut there", piece.chart, region, model, result);
      }
    }
  }
  if (!model.fine->structure().has_r_matrix() && model.fine_provenance.mismatch > std::sqrt(model.validity.tolerance)) {
    const double area = square(model.size);
    result.doubts.push_back({{region.low / area, region.high / area},
                             parts[0].sheet,
                             "the reduced model does not hold throughout it; ask for a smaller rectangle"});
  }
  return tiles;
}

}  // namespace

double magnitude_of(const SearchQuery& query) {
  const Box& region = query.region;
  if (query.sheets != std::vector<ThresholdSet>(1) || region.folded().high.imag() > 0) return region.modulus();
  return std::min(std::max(region.high.real(), 0.0) + kDepthShare * std::max(-region.low.real(), 0.0),
                  region.modulus());
}

double search_reach(double magnitude, double size) {
  return scattering::kSearchRoom * std::max(1.0, magnitude * square(size));
}

SearchResult search(const scattering::Model& model, const SearchQuery& query, const Progress& progress) {
  const double area = square(model.size);
  const Box region{query.region.low * area, query.region.high * area};
  if (model.fine->window) {
    require(model.validity.searchable && model.fine->covers(region.low) && model.fine->covers(region.high),
            "a window is searched only where it has every zero");
  } else {
    scattering::check_band(model, search_reach(magnitude_of(query), model.size) / area);
  }
  const std::vector<Part> parts = parts_of(model, query);
  SearchResult result;
  const std::vector<std::pair<int, Tile>> tiles = tiles_of(model, parts, region, query.tolerance, result);
  std::vector<TileZeros> surveys(tiles.size());
  std::atomic<int> done = 0;
  const auto heartbeat = [&] { progress("searching", static_cast<double>(done) / count(tiles)); };
  tbb::parallel_for(0, count(tiles), [&](int index) {
    surveys[index] = survey(model, tiles[index].second, query.tolerance, heartbeat);
    ++done;
  });

  std::vector<std::vector<Zero>> zeros(parts.size());
  for (int index = 0; index < count(tiles); ++index) {
    const auto& [part, piece] = tiles[index];
    add_new(zeros[part], surveys[index], piece.chart.is_mirrored);
    for (const auto& [box, reason] : surveys[index].doubts) report(box, reason, piece.chart, region, model, result);
  }
  for (int part = 0; part < count(parts); ++part) {
    zeros[part] = merged(zeros[part]);
    if (!query.sheets.empty() || part == 0 || parts[part].from != parts[part - 1].from) continue;
    for (const Zero& zero : take_out_uncoupled(zeros[part - 1], zeros[part], model)) {
      const Box box = Box{zero.lambda, zero.lambda}.grown(2 * zero.error).within(region);
      if (box.is_empty()) continue;
      result.doubts.push_back({{box.low / area, box.high / area},
                               zero.sheet,
                               "a pole of S and a zero of det S are not resolved, and may be one trapped mode; ask for "
                               "a tighter tolerance"});
    }
  }
  for (int part = 0; part < count(parts); ++part) {
    for (const Zero& zero : zeros[part]) {
      if (zero.lambda.real() >= parts[part].from && zero.lambda.real() < parts[part].to)
        report(zero, region, model, result);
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

double SearchResult::excess(double tolerance, double size) const {
  const bool is_in_doubt = !doubts.empty() || std::ranges::any_of(zeros, &Zero::width_in_doubt);
  return is_in_doubt ? kInfinity : misses(tolerance, size).worst.excess;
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
