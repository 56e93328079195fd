#pragma once

#include "core/scattering/misses.h"
#include "server/queries/model_set.h"

namespace waveport::server {

// What every reply says besides its numbers: which models answered, and what the user should know.

/// Of one stored model.
void describe(const ModelHandle& handle, v1::Model& out);
/// Of all that a query used.
void describe(const ModelSet& models, v1::Model& out);

/// About the domain.
[[nodiscard]] std::vector<std::string> domain_warnings(const ModelSet& models);

/// Says how many of the `things` missed the tolerance, the worst error, and where. `also` gives that place in the
/// user's own variable, and `decibels` the tolerance if the user gave it so.
[[nodiscard]] std::string miss_warning(double tolerance, const scattering::Misses& misses, std::string_view things,
                                       std::string_view also = {}, std::string_view reason = {},
                                       std::optional<double> decibels = {});

/// Fills in the fields that replies share.
template <typename Reply>
void conclude(const ModelSet& models, const scattering::Misses& misses, std::string_view things, Reply& reply,
              std::string_view also = {}) {
  reply.set_tolerance_met(misses.missed == 0);
  describe(models, *reply.mutable_model());
  for (const std::string& warning : domain_warnings(models)) reply.add_warnings(warning);
  if (misses.missed > 0)
    reply.add_warnings(
        miss_warning(models.problem.tolerance(), misses, things, also, models.shortfall(), models.problem.decibels));
}

}  // namespace waveport::server
