#include "core/planning/planner.h"

#include <algorithm>

#include "core/common/krylov_cost.h"
#include "core/document/materials/laws.h"

namespace waveport::planning {
namespace {

using scattering::Interval;
using scattering::Validity;

/// A disk with up to this many eigenvalues costs little more than any part of it, and serves every later request
/// within its band.
constexpr double kSmallDisk = 45;
/// One with up to this many is the cheapest way to a range that starts below this share of its top.
constexpr double kWholeDisk = 110;
constexpr double kWholeShare = 0.3;
/// A band that the user names is one disk up to this many, past which its cost, which grows as their square, is too
/// high.
constexpr double kNamedDisk = 700;
/// A span has a mesh of its own only if it holds this many eigenvalues, which pay for meshing and adapting.
constexpr double kLeastSpan = 100;
/// Each span starts at this share of its top. With more spans the low ones get coarser meshes, and more are made.
constexpr double kSpanShare = 0.5;

/// From the top down, since the top sets a span's mesh.
std::vector<Interval> spans_of(const Interval& gap, double height, const WeylEstimate& weyl, int lanes) {
  std::vector<Interval> spans;
  const double total = weyl.between(gap.low, gap.high);
  for (double high = gap.high; spans.empty() || high > gap.low;) {
    double low = kSpanShare * high;
    const bool last = weyl.between(gap.low, low) < kLeastSpan || high - low < 2 * height;
    if (last) low = gap.low;
    const double eigenvalues = weyl.between(low, high);
    const int parts = static_cast<int>(
        std::max(1.0, std::min({eigenvalues / kLeastSpan, lanes * eigenvalues / (total + 1) + 0.5,
                                (high - low) / (2 * height + kRounding * std::abs(high) + kRounding)})));
    for (int part = parts; part > 0; --part)
      spans.push_back(
          {std::lerp(low, high, (part - 1.0) / parts), std::lerp(low, high, static_cast<double>(part) / parts)});
    high = low;
  }
  std::ranges::reverse(spans);
  return spans;
}

}  // namespace

bool fulfils(const Validity& model, const Task& task, const Request& request) {
  return task.target.window ? served(model, request).contains(*task.target.window) : answers(model, request);
}

Structure structure_of(const domain::Domain& domain) {
  const bool takes_power = std::ranges::any_of(
      domain.ends, [](const domain::End& end) { return end.load && end.load->kind != domain::Load::Kind::kRigid; });
  const bool is_lossless = !domain.has_laws() && !takes_power;
  return {
      .is_linear = is_lossless, .is_self_adjoint = is_lossless, .is_dispersive = takes_power || is_dispersive(domain)};
}

double band_for(double reach, const Tuning& tuning) {
  constexpr double kLeastBand = 20;  // About one wavelength across the domain: a smaller band saves nothing.
  const double steps_to_double = tuning.requests.band_steps;
  const double steps = std::ceil(steps_to_double * std::log2(std::max(reach, kLeastBand) / kLeastBand));
  return std::max(reach, kLeastBand * std::exp2(steps / steps_to_double));
}

std::optional<Task> Planner::disk_for(const Request& request) const {
  // A reduced basis holds only where it was trained, and pays for every λ that it covers.
  if (!structure.has_r_matrix() || request.accepted) return std::nullopt;
  // A sphere has many harmonics, and a disk would be solved for each.
  if (has_sphere_ && !request.searches && !request.fixed_band && !request.overrides.fix_the_sum()) return std::nullopt;
  const double band = request.fixed_band ? request.band : band_for(request.band, tuning_);
  const bool whole = request.window.low <= kWholeShare * request.window.high;
  const double small = count(request.points) == 1 ? tuning_.requests.lone_point_disk : kSmallDisk;
  const double most = request.fixed_band ? kNamedDisk : whole ? kWholeDisk : small;
  if (weyl.below(band) > most && !request.overrides.fix_the_sum()) return std::nullopt;
  Task task{{band, request.tolerance, request.depth, request.overrides}};
  task.target.observed = request.observed;
  task.points = request.points;
  if (!request.overrides.fix_the_sum()) {
    task.fallback = task.target;
    task.fallback->band = request.window.modulus();
    task.fallback->window = request.window;
  }
  task.target.searchable = request.searches || request.fixed_band || !tuning_.requests.skips_sectors;
  return task;
}

/// Vectors times unknowns. A mesh has unknowns in proportion to the eigenvalues below its top, and some for its
/// geometry.
double Planner::work_of(const Task& task) const {
  const Interval span = task.target.window.value_or(scattering::Window{{0, task.target.band}});
  double vectors = expected_vectors(weyl.between(span.low, span.high), 0);
  if (!task.points.empty()) vectors = std::min(vectors, count(task.points) * expected_vectors(0, 0));
  return vectors * (weyl.below(task.target.band) + kLeastSpan);
}

std::vector<Task> Planner::tasks_for(const Request& request, const std::vector<Interval>& gaps, int lanes) const {
  if (const std::optional<Task> disk = disk_for(request)) return {*disk};
  std::vector<Task> tasks;
  for (const Interval& gap : gaps) {
    // A few points cost less than a second mesh would, and so does a sweep that meets few of a sphere's eigenvalues.
    const bool is_whole = request.accepted || (has_sphere_ && !request.searches);
    for (const Interval& span : is_whole ? std::vector{gap} : spans_of(gap, request.window.height, weyl, lanes)) {
      const scattering::Window window{span, request.window.height};
      Task task{.target = {.band = window.modulus(),
                           .tolerance = request.tolerance,
                           .depth = request.depth,
                           .overrides = request.overrides,
                           .window = window,
                           .searchable = request.searches,
                           .derivatives = request.derivatives,
                           .incoming = request.incoming,
                           .observed = request.observed},
                .points = points_in(request.points, span),
                .ceiling = request.window.modulus(),
                .descending = request.descending,
                .accepted = request.accepted.value_or(request.tolerance)};
      if (request.points.empty() || !task.points.empty()) tasks.push_back(std::move(task));
    }
  }
  if (request.descending) std::ranges::reverse(tasks);
  return tasks;
}

}  // namespace waveport::planning
