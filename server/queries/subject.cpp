#include "server/queries/subject.h"

#include <fmt/core.h>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/resonance/search.h"
#include "core/scattering/sweep.h"
#include "storage/codec/model_codec.h"

namespace waveport::server {
namespace {

void check_positive(std::optional<double> value, std::string_view name) {
  if (value && !(*value > 0 && *value < 1e100))
    throw InvalidInput(fmt::format("{} must be positive, but is {}", name, *value));
}

void check_count(std::optional<int> value, std::string_view name, int least, std::size_t most) {
  if (value && (*value < least || static_cast<std::size_t>(*value) > most)) {
    throw InvalidInput(fmt::format("{} must be from {} to {}, but is {}", name, least, most, *value));
  }
}

scattering::Overrides checked_overrides(const v1::Accuracy& accuracy) {
  const scattering::Overrides given = scattering::overrides_in(accuracy);
  check_count(given.order, "order", 1, limits::kElementOrder.most);
  check_count(given.layers, "layers", 0, 30);
  check_count(given.modes, "modes", 1, limits::kChannels.most);
  check_count(given.eigenpairs, "eigenpairs", 1, limits::kEigenpairs.most);
  check_count(given.tail_blocks, "tail_blocks", 0, 40);
  check_positive(given.mesh_size, "mesh_size");
  check_positive(given.cut, "cut");
  return given;
}

}  // namespace

Subject::Subject(Engine& engine, const Call& call, const v1::Domain& source, const v1::Accuracy& accuracy)
    : engine_(engine),
      call_(call),
      source_(source),
      band_(accuracy.has_band() ? std::optional(accuracy.band()) : std::nullopt) {
  check_positive(band_, "band");
  wanted_.overrides = checked_overrides(accuracy);
  if (accuracy.has_tolerance() &&
      !(accuracy.tolerance() >= scattering::kLeastTolerance && accuracy.tolerance() <= 0.1)) {
    throw InvalidInput(
        fmt::format("tolerance must be from {} to 0.1, but is {}", scattering::kLeastTolerance, accuracy.tolerance()));
  }
  if (source.model_id().empty()) {
    domain_ = engine.read(source);
    wanted_.tolerance = scattering::default_tolerance(domain_->dimension);
  } else {
    if (!source.document().empty() || !source.parameters().empty() || wanted_.overrides != scattering::Overrides{}) {
      throw InvalidInput("a model_id cannot be combined with a document, parameters or a discretisation");
    }
    lease_ = engine.models().get(source.model_id());
    wanted_.tolerance = model().coverage.tolerance;
  }
  if (accuracy.has_tolerance()) wanted_.tolerance = accuracy.tolerance();
}

std::optional<double> Subject::wave_speed() const { return domain_ ? domain_->wave_speed : model().wave_speed; }

void Subject::require_ends(std::string_view what) const {
  if (domain_ ? !domain_->ends.empty() : !model().ends.empty()) return;
  throw InvalidInput(fmt::format("{} needs ends, and this domain has none; ask for its eigenvalues instead", what));
}

bool Subject::refine(double tolerance) {
  scattering::Coverage finer = wanted_;
  finer.tolerance = tolerance;
  try {
    const Lease lease = engine_.models().get(domain_->identity, source_, finer, solved_band_, call_);
    lease_ = {lease.record, lease_.cached && lease.cached};
    return true;
  } catch (const Error& error) {
    if (error.fault() != Fault::kLimitExceeded && error.fault() != Fault::kSolveFailed) throw;
    obstacle_ = error.what();
    return false;
  }
}

void Subject::obtain(const Need& need, const std::function<bool(const scattering::Model&)>& is_enough) {
  if (need.depth > 0) require_ends("a sheet or a threshold");
  if (band_ && need.magnitude > *band_) {
    throw InvalidInput(
        fmt::format("|λ| reaches {:g}, outside the band of {:g} that was asked for", need.magnitude, *band_));
  }
  if (domain_) {
    const double magnitude = band_.value_or(need.magnitude);
    const double reach =
        need.searches || band_ ? resonance::search_reach(magnitude, size()) : magnitude * square(size());
    if (!(reach < 1e100)) throw LimitExceeded("|λ| is far too large: it would pass the limit max_unknowns");
    wanted_.band = reach;
    solved_band_ = band_ ? reach : scattering::band_for(reach, domain_->dimension);
    wanted_.depth = need.depth;
    lease_ = engine_.models().get(domain_->identity, source_, wanted_, solved_band_, call_);
  } else {
    scattering::check_band(model(), need.magnitude);
  }
  if (!is_enough || is_enough(model()) || !domain_ || wanted_.overrides != scattering::Overrides{}) return;
  // The same request always climbs the same steps, so that asking again finds them all stored.
  const bool plane = domain_->dimension == 2;
  for (const double factor : plane ? std::vector{1e-2, 1e-4} : std::vector{0.05}) {
    const double tolerance = std::max(wanted_.tolerance * factor, scattering::kLeastTolerance);
    if (model().coverage.tolerance <= tolerance) continue;
    if (!plane && scattering::kSolidGrowth * model().fine_provenance.unknowns > limits::kSolidRefinement.most) return;
    if (!model().shortfall.empty() || !refine(tolerance) || is_enough(model())) return;
  }
}

std::vector<std::string> Subject::warnings(bool tolerance_met) const {
  std::vector<std::string> result = domain_ ? domain_->warnings : std::vector<std::string>{};
  const auto idle = [&](const std::vector<int>& indices, std::string_view what, const auto* parts) {
    for (const int index : indices) {
      const std::string subject = parts != nullptr ? fmt::format("line {}: this {}", (*parts)[index].extent.line, what)
                                                   : fmt::format("{} {}", what, index + 1);
      result.push_back(subject + " misses the guide, so it has no effect");
    }
  };
  idle(model().idle.obstacles, domain_ && domain_->mesh ? "boundary" : "obstacle",
       domain_ ? &domain_->obstacles : nullptr);
  idle(model().idle.regions, "region", domain_ ? &domain_->regions : nullptr);
  if (tolerance_met) return result;
  const std::string& reason = obstacle_.empty() ? model().shortfall : obstacle_;
  result.push_back(fmt::format("the tolerance of {:g} was not met by every number; see each one's error{}", tolerance(),
                               reason.empty() ? "" : " (" + reason + ")"));
  return result;
}

worker::Task Subject::view_task() const {
  if (!domain_) throw InvalidInput("a drawing or a field needs the domain's document, not a model_id");
  worker::Task task;
  *task.mutable_domain() = source_;
  scattering::Coverage coverage = model().coverage;
  coverage.depth = model().asked_depth;
  task.set_coverage(storage::encode(coverage));
  task.mutable_view()->set_fine_rung(model().fine_provenance.rung);
  task.mutable_view()->set_coarse_rung(model().coarse_provenance.rung);
  return task;
}

void Subject::describe(const Lease& lease, v1::Model& out) {
  const scattering::Model& model = lease.model();
  out.set_id(lease.record->id);
  out.set_cached(lease.cached);
  out.set_band(model.coverage.band / square(model.size));
  out.set_tolerance(model.coverage.tolerance);
  out.set_error(model.error);
  out.set_depth(model.coverage.depth);
  out.set_dimension(model.dimension);
  out.set_unknowns(model.fine_provenance.unknowns);
  out.set_poles(count(model.fine.poles));
  out.set_solve_seconds(model.seconds);
  out.set_label(model.label);
  for (const auto& [name, value] : model.parameters) (*out.mutable_parameters())[name] = value;
}

}  // namespace waveport::server
