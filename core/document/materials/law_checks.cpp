#include "core/document/materials/law_checks.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/document/materials/laws.h"
#include "core/document/mesh_files/mesh_plane.h"
#include "core/document/shapes/enclosure.h"
#include "core/document/text/document.h"

namespace waveport::domain {
namespace {

/// A request may pass the end of a range by this share, which allows for its rounding.
constexpr double kRangeSlack = 1e-12;
/// A smaller share of a value in its imaginary part is rounding, and no gain.
constexpr double kLeastGain = 1e-12;
/// Gain is sought at so many frequencies, and on a grid of so many places each way.
constexpr int kFrequencies = 64;
constexpr int kPlaces = 7;
/// The boundary layers' wall is warned of where it may overstate the loss by this share. In a round tube it does so by
/// about this multiple of the layers' thickness over the diameter. Between flat walls, as in the plane, it has no such
/// term, and fails only once the layers are this share of the gap and begin to meet.
constexpr double kMostLayerError = 0.05, kErrorPerLayer = 1.1, kThickestFlatLayer = 1.0 / 6;
/// A wall stands for one with u = 0 if |α| is above this multiple of k and of the domain's inverse size.
constexpr double kSoftAdmittance = 20;
constexpr double kPercent = 100;

double wavenumber(double lambda) { return std::sqrt(std::max(lambda, 0.0)); }

std::string frequency_text(const Domain& domain, double k) {
  return domain.wave_speed ? fmt::format("{:.6g} Hz", k * *domain.wave_speed / (2 * kPi))
                           : fmt::format("k = {:.6g}", k);
}

/// Places in a part of the guide, in the file's coordinates.
std::vector<Point> places_in(const Domain& domain, const Extent& extent,
                             const std::vector<MeshFile::Element> MeshFile::* elements) {
  std::vector<Point> places;
  if (domain.mesh) {
    for (const MeshFile::Element& element : *domain.mesh.*elements) {
      if (std::ranges::contains(element.groups, extent.group))
        places.push_back(in_file(domain.mesh->plane, domain.mesh->points[element.nodes[0]]));
    }
  } else {
    places = outline_points(*extent.shape);
    const std::vector<Point> box = box_corners(places, domain.dimension, 0);
    for (int index = 0; index < std::pow(kPlaces, domain.dimension); ++index) {
      Point place{};
      for (int axis = 0, rest = index; axis < domain.dimension; ++axis, rest /= kPlaces)
        place[axis] = std::lerp(box.front()[axis], box.back()[axis], (rest % kPlaces + 0.5) / kPlaces);
      if (!is_thin(*extent.shape) && encloses(*extent.shape, {place})) places.push_back(place);
    }
  }
  const std::size_t step = 1 + places.size() / static_cast<std::size_t>(square(2 * kPlaces));
  for (std::size_t i = 0; i * step < places.size(); ++i) places[i] = places[i * step];
  places.resize((places.size() + step - 1) / step);
  return places;
}

/// The first k at which a law gives out power. A passive one has Im b ≥ 0, and every other imaginary part ≤ 0.
std::optional<double> gain_of(const Law& law, const Asked& asked, const std::vector<Point>& places) {
  if (law.row != law.column || (asked.high <= 0 && law.formula.uses("k"))) return std::nullopt;
  for (int step = 0; step <= (law.formula.uses("k") ? kFrequencies : 0); ++step) {
    const double k =
        std::lerp(wavenumber(asked.least), wavenumber(asked.high), static_cast<double>(step) / kFrequencies);
    for (const Point& place : law.formula.uses("xyz") ? places : std::vector<Point>(1)) {
      const Complex value = law.formula.at(k, place);
      if ((law.role == Law::Role::kDensity ? -1 : 1) * value.imag() > kLeastGain * std::abs(value)) return k;
    }
  }
  return std::nullopt;
}

void warn_of_gain(const Domain& domain, const Asked& asked, std::vector<std::string>& warnings) {
  std::set<int> judged;  // By line. A fit has warnings of its own.
  for (const FrequencyRange& range : domain.frequency_ranges) {
    if (!range.model.empty()) judged.insert(range.line);
  }
  const auto judge = [&](const std::vector<Law>& laws, const std::function<std::vector<Point>()>& places) {
    for (const Law& law : laws) {
      const std::optional<double> k = gain_of(law, asked, law.formula.uses("xyz") ? places() : std::vector<Point>{});
      if (!k || !judged.insert(law.line).second) continue;
      const bool is_wall = law.role == Law::Role::kAdmittance;
      warnings.push_back(fmt::format(
          "line {}: this {} has gain{}. The time factor is e^(-iωt), so a passive one has {}; conjugate values that "
          "were given for e^(+jωt)",
          law.line, is_wall ? "wall" : "medium", law.formula.uses("k") ? " at " + frequency_text(domain, *k) : "",
          is_wall ? "resistance ≥ 0, or Im robin ≤ 0" : "Im density ≥ 0, Im stiffness ≤ 0 and Im potential ≤ 0"));
    }
  };
  for (int region = 0; region < count(domain.regions); ++region)
    judge(laws_of(domain, {&region, 1}),
          [&] { return places_in(domain, domain.regions[region].extent, &MeshFile::cells); });
  for (const std::vector<Obstacle>* list : {&domain.obstacles, &domain.boundaries}) {
    for (const Obstacle& owner : *list) {
      if (owner.wall.lining >= 0)
        judge(laws_of(domain.linings[owner.wall.lining]),
              [&] { return places_in(domain, owner.extent, &MeshFile::facets); });
    }
  }
  if (domain.wall.lining >= 0)
    judge(laws_of(domain.linings[domain.wall.lining]), [&] { return std::vector{domain.center}; });
}

/// Delany and Bazley's fit has gain near the low end of its range.
void warn_of_fit(const Domain& domain, const FrequencyRange& fit, const Asked& asked,
                 std::vector<std::string>& warnings) {
  const auto& [model, low, high, line] = fit;
  const double least = wavenumber(asked.least);
  const bool is_below = least < low * (1 - kRangeSlack);
  if (is_below || wavenumber(asked.high) > high * (1 + kRangeSlack)) {
    warnings.push_back(
        fmt::format("line {}: the {} model is used at {}, outside its range of {} to {} for this flow resistivity",
                    line, model, frequency_text(domain, is_below ? least : wavenumber(asked.high)),
                    frequency_text(domain, low), frequency_text(domain, high)));
  }
  const double from = std::max(asked.least, square(low));
  const Asked within{from, std::min(asked.high, square(high)), from, false};
  for (int region = 0; region < count(domain.regions) && within.low <= within.high; ++region) {
    if (domain.regions[region].extent.line != line) continue;
    for (const Law& law : laws_of(domain, {&region, 1})) {
      const std::optional<double> k = gain_of(law, within, {});
      if (!k) continue;
      warnings.push_back(fmt::format(
          "line {}: the {} model has gain at {} for this flow resistivity, though that is within its range; use the "
          "model {}",
          line, model, frequency_text(domain, *k), model == "Miki" ? "jca" : "miki or jca"));
      return;
    }
  }
}

/// The walls that an end would continue, were they lossless.
std::vector<Wall> walls_at(const Domain& domain, const End& end) {
  if (!domain.mesh) return {domain.wall};
  std::set<int> rim;
  for (const MeshFile::Element& facet : domain.mesh->facets) {
    if (std::ranges::contains(facet.groups, end.group)) rim.insert(facet.nodes.begin(), facet.nodes.end());
  }
  std::vector<Wall> walls{domain.wall};
  for (const MeshFile::Element& facet : domain.mesh->facets) {
    if (std::ranges::none_of(facet.nodes, [&](int node) { return rim.contains(node); })) continue;
    for (const Obstacle& boundary : domain.obstacles) {
      if (std::ranges::contains(facet.groups, boundary.extent.group)) walls.push_back(boundary.wall);
    }
  }
  return walls;
}

/// An end is lossless, and continues a lossy wall as a Neumann one. That is right for a lining, and wrong for a metal.
void warn_of_rigid_ends(const Domain& domain, const Asked& asked, std::vector<std::string>& warnings) {
  const auto is_soft = [&](const Wall& wall) {
    if (wall.lining < 0 || wall.is_metal || wall.is_sheet) return false;
    return std::ranges::all_of(std::array{wavenumber(asked.least), wavenumber(asked.high)}, [&](double k) {
      return std::abs(domain.linings[wall.lining].admittance.at(k, domain.center)) >
             kSoftAdmittance * std::max(k, 1 / domain.size);
    });
  };
  for (const End& end : domain.ends) {
    const std::vector<Wall> walls = end.wall ? std::vector<Wall>{} : walls_at(domain, end);
    const auto soft = std::ranges::find_if(walls, is_soft);
    if (soft == walls.end()) continue;
    warnings.push_back(fmt::format(
        "line {}: this wall is nearly a Dirichlet one, but an end is lossless, so the end {} has Neumann sides; give "
        "each end 'wall: dirichlet', or for a metal write 'wall: {{conductivity: 5.8e7}}' in S/m",
        domain.linings[soft->lining].line, in_quotes(end.name)));
    return;
  }
}

}  // namespace

bool has_table(const Domain& domain) {
  return std::ranges::contains(domain.frequency_ranges, "", &FrequencyRange::model);
}

void check_tables(const std::vector<FrequencyRange>& ranges, const Domain& domain, const Asked& asked) {
  for (const auto& [model, low, high, line] : ranges) {
    if (!model.empty()) continue;
    if (asked.leaves_axis) {
      fail_at_line(line,
                   "a table has values only at real frequencies, so it allows no search and no complex λ; fit an "
                   "expression in f to it");
    }
    const bool is_below = asked.low < square(low) * (1 - kRangeSlack);
    if (!is_below && asked.high <= square(high) * (1 + kRangeSlack)) continue;
    fail_at_line(line,
                 fmt::format("{} is outside this table, which runs from {} to {}",
                             asked.low < 0 ? "a negative λ"
                                           : "the frequency " +
                                                 frequency_text(domain, wavenumber(is_below ? asked.low : asked.high)),
                             frequency_text(domain, low), frequency_text(domain, high)));
  }
}

std::vector<std::string> law_warnings(const Domain& domain, const Asked& asked, const std::vector<double>& gaps) {
  std::vector<std::string> warnings;
  warn_of_gain(domain, asked, warnings);
  if (asked.high <= 0) return warnings;
  const double least = wavenumber(asked.least);
  for (const FrequencyRange& range : domain.frequency_ranges) {
    if (!range.model.empty()) warn_of_fit(domain, range, asked, warnings);
  }
  warn_of_rigid_ends(domain, asked, warnings);
  const double thickest = domain.dimension == 2 ? kThickestFlatLayer : kMostLayerError / kErrorPerLayer;
  for (int index = 0; index < std::min(count(gaps), count(domain.linings)); ++index) {
    const Lining& lining = domain.linings[index];
    const double lowest = square(lining.layer / (thickest * gaps[index]));
    if (least >= lowest) continue;
    warnings.push_back(fmt::format(
        "line {}: a thermoviscous wall holds only while its boundary layers are thin, but below {} they are not, "
        "beside "
        "the narrowest gap of {:.3g}, and its loss may be off by over {:g}%; give such a duct rigid walls, and fill it "
        "with a region that has 'narrow: {{diameter}}' or 'narrow: {{gap}}'",
        lining.line, frequency_text(domain, lowest), gaps[index], kPercent * kMostLayerError));
  }
  return warnings;
}

}  // namespace waveport::domain
