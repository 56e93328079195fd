#include "server/queries/system_models.h"

#include <numeric>
#include <set>

#include "core/planning/experiments.h"
#include "server/queries/remarks.h"

namespace waveport::server {
namespace {

/// Parts are solved for what their joins need at most so often. A mode that symmetry left out of a line of short parts
/// is passed on by one part each time.
constexpr int kMostJoinRounds = 6;

/// Does some work on a part, and says which part a failure is about.
void within(const domain::System::Part& part, const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    if (!error.is_of_the_domain() || part.name.empty()) throw;
    raise(error.fault(), part.located(error.what()));
  }
}

}  // namespace

SystemModels::SystemModels(Problem& problem, Scope scope, planning::Request request)
    : problem_(problem),
      system_(*problem.domain()->system),
      scope_(std::move(scope)),
      request_(std::move(request)),
      joints_(planning::first_joints(*problem.domain())),
      depth_(scope_.depth) {}

Scope SystemModels::scope_of(int part) const {
  const domain::System::Part& own = system_.parts[part];
  const double area = square(own.k_factor());
  Scope scope = scope_;
  scope.window = scope.window.scaled(area);
  scope.magnitude *= area;
  for (double& point : scope.points) point *= area;
  scope.depth = std::ranges::contains(joints_[part], scattering::Joint{}) ? depth_ : 0;
  scope.incoming.reset();
  std::erase_if(scope.probes, [&](const domain::Probe& probe) { return probe.part != part; });
  const bool is_observed =
      scope_.observed && (!scope.probes.empty() || !own.guide->sources.empty() || own.guide->has_space());
  const auto excites = own.guide->has_space() ? scope_.observed.excites : scattering::Observed::Excites::kSources;
  scope.observed = is_observed ? planning::observed_for(*own.guide, excites, scope.probes) : scattering::Observed{};
  scope.observed.joints = joints_[part];
  return scope;
}

SystemModels::Parts SystemModels::solved_parts(double tolerance) const {
  v1::Accuracy accuracy = problem_.asked_accuracy;
  accuracy.clear_decibels();
  accuracy.set_tolerance(planning::tolerance_of_parts(tolerance, problem_.domain()->dimension));
  Parts parts(system_.parts.size());
  bool is_admitted = problem_.call.admitted || !parts_.empty();
  for (int index = 0; index < count(parts); ++index) {
    const domain::System::Part& own = system_.parts[index];
    if (!own.guide) continue;
    parts[index] = std::make_unique<Part>(source_of_part(problem_.source(), own.files, own.parameters), problem_.call);
    Part& part = *parts[index];
    part.source.set_ignore_loads(true);
    part.call.admitted = is_admitted;
    v1::Accuracy scaled = accuracy;
    if (accuracy.has_band()) scaled.set_band(accuracy.band() * square(own.k_factor()));
    if (accuracy.has_mesh_size()) scaled.set_mesh_size(accuracy.mesh_size() / own.length);
    if (accuracy.has_cut()) scaled.set_cut(accuracy.cut() / own.length);
    within(own, [&] {
      part.models.emplace(part.problem.emplace(problem_.engine, part.call, part.source, scaled), scope_of(index));
    });
    is_admitted = is_admitted || !part.models->is_solved();
  }
  for (int index = 0; index < count(parts); ++index) {
    if (parts[index]) within(system_.parts[index], [&] { parts[index]->models->await_all(); });
  }
  return parts;
}

std::vector<const Segment*> SystemModels::segments_at(const Parts& parts, double lambda) const {
  std::vector<const Segment*> found(parts.size());
  for (int index = 0; index < count(parts); ++index) {
    if (parts[index]) found[index] = parts[index]->models->find(lambda * square(system_.parts[index].k_factor()));
  }
  return found;
}

std::vector<scattering::Interval> SystemModels::pieces(const Parts& parts) const {
  std::vector<scattering::Interval> result;
  for (const double point : scope_.points) {
    if (result.empty() || segments_at(parts, point) != segments_at(parts, result.back().low))
      result.push_back({point, point});
    result.back().high = point;
  }
  if (!result.empty()) return result;
  std::set<double> edges;
  for (int index = 0; index < count(parts); ++index) {
    if (!parts[index]) continue;
    for (const Segment& segment : parts[index]->models->segments()) {
      for (const double edge : {segment.low, segment.high})
        edges.insert(edge / square(system_.parts[index].k_factor()));
    }
  }
  // The edges of two segments that meet differ by rounding.
  const double slack = scattering::kSnap * scope_.window.modulus();
  double low = scope_.window.low;
  for (const double edge : edges) {
    if (edge > low + slack && edge < scope_.window.high - slack) result.push_back({std::exchange(low, edge), edge});
  }
  result.push_back({low, scope_.window.high});
  return result;
}

bool SystemModels::assemble(const Parts& parts, double tolerance, std::vector<Segment>& segments) {
  const domain::Domain& domain = *problem_.domain();
  bool lacks_modes = false;
  int lacking_depth = 0;
  std::set<ModelPointer> counted;
  for (const scattering::Interval& piece : pieces(parts)) {
    std::vector<const scattering::Model*> models(parts.size());
    const std::vector<const Segment*> own =
        segments_at(parts, scope_.points.empty() ? std::midpoint(piece.low, piece.high) : piece.low);
    if (std::ranges::count(own, nullptr) > std::ranges::count(parts, nullptr, &std::unique_ptr<Part>::get)) continue;
    double seconds = 0;
    bool is_cached = true;
    for (int index = 0; index < count(parts); ++index) {
      if (own[index] == nullptr) continue;
      models[index] = &own[index]->model();
      seconds += counted.insert(own[index]->handle.record).second ? models[index]->seconds : 0;
      is_cached = is_cached && own[index]->handle.cached;
    }
    const planning::Request request =
        request_.narrowed(scattering::Window{piece}.scaled(square(domain.size)), tolerance);
    auto [model, wanted] = planning::assemble(domain, models, request, scope_.probes);
    for (int index = 0; index < count(parts); ++index) {
      if (models[index] == nullptr || models[index]->validity.observed.includes({.joints = wanted[index]})) continue;
      for (auto&& [joint, more] : std::views::zip(joints_[index], wanted[index])) {
        const scattering::Joint raised{std::max(joint.level, more.level), std::max(joint.modes, more.modes)};
        lacks_modes = std::exchange(joint, raised) != raised || lacks_modes;
      }
    }
    lacking_depth = std::max(lacking_depth, scope_.depth - model.validity.depth);
    model.seconds = seconds;
    model.label = problem_.source().label();
    segments.push_back({request.window, {std::make_shared<storage::ModelRecord>("", "", std::move(model)), is_cached}});
  }
  depth_ += lacking_depth;
  return lacks_modes || lacking_depth > 0;
}

std::vector<Segment> SystemModels::segments(double tolerance) {
  std::vector<Segment> result;
  bool is_cached = true;
  for (int round = 0; round < kMostJoinRounds; ++round) {
    try {
      parts_ = solved_parts(tolerance);
    } catch (const Error& error) {
      // The last models have honest errors, which will say that they miss.
      if (round == 0 || !(error.is_of_the_domain() || problem_.is_late())) throw;
      break;
    }
    result.clear();
    const bool lacks = assemble(parts_, tolerance, result);
    for (Segment& segment : result) is_cached = segment.handle.cached = is_cached && segment.handle.cached;
    if (!lacks || problem_.is_late() || request_.overrides != scattering::Overrides{}) break;
  }
  return result;
}

std::vector<std::string> SystemModels::warnings() const {
  std::vector<std::string> result;
  for (int index = 0; index < count(parts_); ++index) {
    if (!parts_[index]) continue;
    for (const std::string& warning : domain_warnings(*parts_[index]->models))
      result.push_back(system_.parts[index].located(warning));
  }
  return result;
}

const ModelSet* SystemModels::lone_guide() const {
  return system_.parts[0].name.empty() ? &*parts_[0]->models : nullptr;
}

}  // namespace waveport::server
