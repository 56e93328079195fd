#include "server/queries/problem.h"

#include <fmt/format.h>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/text.h"
#include "core/document/shapes/cad_reader.h"
#include "core/planning/experiments.h"
#include "core/planning/revision.h"
#include "core/scattering/sweep.h"
#include "core/studies/resonances/search.h"
#include "storage/codec/shared_fields.h"

namespace waveport::server {
namespace {

constexpr int kMostLayers = 30;
constexpr int kMostTailBlocks = 40;
constexpr double kMostTolerance = 0.1;

/// The relative error of an amplitude that changes its power by up to so many decibels.
double amplitude_share(double decibels) { return -std::expm1(-decibels / 10 * std::numbers::ln10) / 2; }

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
  const scattering::Overrides given = storage::overrides_in(accuracy);
  check_count(given.order, "order", 1, limits::kElementOrder.most);
  check_count(given.layers, "layers", 0, kMostLayers);
  check_count(given.modes, "modes", 1, limits::kChannels.most);
  check_count(given.eigenpairs, "eigenpairs", 1, limits::kEigenpairs.most);
  check_count(given.tail_blocks, "tail_blocks", 0, kMostTailBlocks);
  check_positive(given.mesh_size, "mesh_size");
  check_positive(given.cut, "cut");
  return given;
}

void check_wavelengths(const domain::Domain& domain, double magnitude) {
  for (const domain::End& end : domain.ends) {
    if (!end.is_space()) continue;
    limits::kSpaceWavelengths.check(
        std::ceil(end.core.radius * std::sqrt(magnitude * end.filling.density / end.filling.stiffness) / kPi),
        "wavelengths span what lies in the space " + in_quotes(end.name), "ask for a smaller λ");
  }
}

}  // namespace

scattering::Overrides read_accuracy(const v1::Accuracy& accuracy) {
  if (accuracy.has_decibels() && !(accuracy.decibels() >= kLeastDecibels && accuracy.decibels() <= kMostDecibels)) {
    throw InvalidInput(fmt::format("a tolerance in decibels must be from {} to {} dB, but is {} dB", kLeastDecibels,
                                   kMostDecibels, accuracy.decibels()));
  }
  if (accuracy.has_time_limit()) check_positive(accuracy.time_limit(), "time_limit");
  if (accuracy.has_band()) check_positive(accuracy.band(), "band");
  if (accuracy.has_tolerance() &&
      !(accuracy.tolerance() >= scattering::kLeastTolerance && accuracy.tolerance() <= kMostTolerance)) {
    throw InvalidInput(fmt::format("tolerance must be from {} to {}, but is {}", scattering::kLeastTolerance,
                                   kMostTolerance, accuracy.tolerance()));
  }
  return checked_overrides(accuracy);
}

Problem::Problem(Engine& server, const Call& caller, const v1::Domain& source, const v1::Accuracy& accuracy)
    : engine(server),
      call(caller),
      asked_accuracy(accuracy),
      band(accuracy.has_band() ? std::optional(accuracy.band()) : std::nullopt),
      decibels(accuracy.has_decibels() ? std::optional(accuracy.decibels()) : std::nullopt),
      deadline(accuracy.has_time_limit() ? accuracy.time_limit() : kInfinity),
      source_(&source),
      request_{.overrides = read_accuracy(accuracy),
               .fixed_band = accuracy.has_band(),
               .memory = engine.models().worker_memory()} {
  if (source.model_id().empty()) {
    domain_ = engine.read(source, call);
    request_.tolerance = tuning_for(domain_->dimension).requests.default_tolerance;
    if (!domain_->system) request_.oldest_revision = planning::oldest_trusted(*domain_);
  } else {
    if (!source.document().empty() || !source.parameters().empty() || request_.overrides != scattering::Overrides{})
      throw InvalidInput("a model_id cannot be combined with a document, parameters or a discretisation");
    named_ = engine.models().get(source.model_id());
    request_.tolerance = named_.model().validity.tolerance;
    request_.overrides = named_.model().validity.overrides;
    if (named_.model().validity.is_partial()) {
      std::optional<v1::Domain> stored = engine.models().source(named_.record->identity);
      if (!stored) throw NotFound("the document of that model is damaged; name the domain by its document");
      stored_source_ = std::move(*stored);
      source_ = &stored_source_;
      domain_ = engine.read(stored_source_, call);
      // Older models of a STEP file have another unit frame, so their windows cannot be joined to new ones.
      if (has_cad(*domain_)) request_.oldest_revision = planning::oldest_trusted(*domain_);
    }
  }
  if (accuracy.has_tolerance()) request_.tolerance = accuracy.tolerance();
  if (decibels) request_.tolerance = std::min(amplitude_share(*decibels), kMostTolerance);
}

std::vector<std::string> Problem::ends() const {
  return domain_ ? planning::names_of_ends(*domain_) : named_.model().ends;
}

void Problem::require_ends(std::string_view what) const {
  if (domain_ ? !domain_->ends.empty() : !named_.model().ends.empty()) return;
  throw InvalidInput(fmt::format("{} needs ends, and this domain has none; ask for its eigenvalues instead", what));
}

void Problem::require_guides(std::string_view what) const {
  require_ends(what);
  if (domain_ ? std::ranges::any_of(domain_->ends, &domain::End::is_guide)
              : std::ranges::any_of(named_.model().fine->channels, &scattering::Channel::is_guided))
    return;
  if (domain_ && !domain_->has_space())
    throw InvalidInput(fmt::format("{} needs an end without a load; ask for this domain's resonances instead", what));
  throw InvalidInput(
      fmt::format("{} needs a straight end, and this domain has only spaces; ask for its pattern instead", what));
}

const domain::Domain& Problem::document_for(std::string_view what) const {
  if (!domain_) throw InvalidInput(fmt::format("{} needs the domain's document, not a model_id", what));
  return *domain_;
}

planning::Request Problem::request_for(const Scope& scope) const {
  if (decibels && (!scope.incoming || ends().size() < 2))
    throw InvalidInput(
        "a tolerance in decibels holds a transmission loss, so it needs the query power, an incoming wave, and a "
        "second "
        "end");
  if (scope.depth > 0) require_ends("a sheet or a threshold");
  if (band && scope.magnitude > *band)
    throw InvalidInput(
        fmt::format("|λ| reaches {:g}, outside the band of {:g} that was asked for", scope.magnitude, *band));
  if (request_.overrides.fix_the_sum() && !structure().has_r_matrix())
    throw InvalidInput("eigenpairs and tail_blocks fix a sum over poles, which a lossy domain does not have");
  if (!domain_) scattering::check_band(named_.model(), scope.magnitude);
  const double area = square(size());
  const double magnitude = band.value_or(scope.magnitude);
  planning::Request request = request_;
  request.window = scope.window.scaled(area);
  request.band = scope.searches || band ? resonance::search_reach(magnitude, size()) : magnitude * area;
  if (!(request.band < 1e100)) throw LimitExceeded("|λ| is far too large: it would pass the limit max_unknowns");
  request.depth = scope.depth;
  request.searches = scope.searches;
  request.derivatives = scope.derivatives;
  for (const double point : scope.points) request.points.push_back(point * area);
  request.descending = scope.descending;
  // An R-matrix has every column for the cost of one.
  if (!structure().has_r_matrix() && !scope.searches && !has_space()) request.incoming = scope.incoming;
  request.observed = scope.observed;
  if (domain_ && !domain_->system) check_wavelengths(*domain_, magnitude);
  return request;
}

}  // namespace waveport::server
