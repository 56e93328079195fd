#include "server/queries/remarks.h"

#include <fmt/format.h>

#include <set>

#include "server/queries/convert.h"
#include "server/queries/system_models.h"

namespace waveport::server {

void describe(const ModelHandle& handle, v1::Model& out) {
  const scattering::Model& model = handle.model();
  const double area = square(model.size);
  out.set_id(handle.record->id);
  out.set_cached(handle.cached);
  out.set_band(model.validity.band / area);
  out.set_tolerance(model.validity.tolerance);
  out.set_error(model.error);
  out.set_depth(model.validity.depth);
  out.set_dimension(model.dimension);
  out.set_unknowns(model.fine_provenance.unknowns);
  out.set_poles(model.fine->terms());
  out.set_solve_seconds(model.seconds);
  out.set_label(model.label);
  for (const auto& [name, value] : model.parameters) (*out.mutable_parameters())[name] = value;
  out.set_windows(1);
  if (!model.validity.window) return;
  const scattering::Window window = model.validity.window->scaled(1 / area);
  write({{window.low, -window.height}, {window.high, window.height}}, *out.mutable_window());
}

void describe(const ModelSet& models, v1::Model& out) {
  const Segment& top = models.top();
  describe(top.handle, out);
  if (out.has_window()) out.set_band(std::max(out.band(), models.band()));
  std::set<std::string_view> ids{top.handle.record->id};
  for (const Segment& segment : models.segments()) {
    // The models of a system have no ids.
    if (!ids.insert(segment.handle.record->id).second && (models.system() == nullptr || &segment == &top)) continue;
    out.set_tolerance(std::max(out.tolerance(), segment.model().validity.tolerance));
    out.set_error(std::max(out.error(), segment.model().error));
    out.set_solve_seconds(out.solve_seconds() + segment.model().seconds);
  }
  out.set_cached(models.is_cached());
  out.set_windows(models.system() != nullptr ? count(models.segments()) : count(ids));
}

std::vector<std::string> domain_warnings(const ModelSet& models) {
  const domain::Domain* domain = models.problem.domain();
  const scattering::IdleParts& idle = models.top().model().idle;
  std::vector<std::string> result = domain != nullptr ? domain->warnings : std::vector<std::string>{};
  if (models.system() != nullptr) {
    for (std::string& warning : models.system()->warnings()) {
      if (!std::ranges::contains(result, warning)) result.push_back(std::move(warning));
    }
    return result;
  }
  const auto warn = [&](const std::vector<int>& indices, std::string_view what, const auto* parts) {
    for (const int index : indices) {
      const std::string which = parts != nullptr ? fmt::format("line {}: this {}", (*parts)[index].extent.line, what)
                                                 : fmt::format("{} {}", what, index + 1);
      result.push_back(which + " misses the guide, so it has no effect");
    }
  };
  warn(idle.obstacles, domain != nullptr && domain->mesh ? "boundary" : "obstacle",
       domain != nullptr ? &domain->obstacles : nullptr);
  warn(idle.regions, "region", domain != nullptr ? &domain->regions : nullptr);
  warn(idle.boundaries, "boundary", domain != nullptr ? &domain->boundaries : nullptr);
  if (domain != nullptr && domain->has_laws())
    std::ranges::move(law_warnings(*domain, models.asked_of_laws(), models.top().model().gaps),
                      std::back_inserter(result));
  return result;
}

std::string miss_warning(double tolerance, const scattering::Misses& misses, std::string_view things,
                         std::string_view also, std::string_view reason, std::optional<double> decibels) {
  const std::string asked = decibels ? fmt::format("{:g} dB", *decibels) : fmt::format("{:g}", tolerance);
  std::string text =
      fmt::format("the tolerance of {} was not met by {} of {} {}", asked, misses.missed, misses.judged, things);
  if (misses.worst.excess > 0) {
    const std::string imaginary =
        misses.worst.lambda.imag() == 0 ? "" : fmt::format("{:+.8g}i", misses.worst.lambda.imag());
    text += fmt::format("; the worst {}error is {:.2g}, at λ = {:.8g}{}{}", decibels ? "relative " : "",
                        misses.worst.error, misses.worst.lambda.real(), imaginary, also);
  }

  return reason.empty() ? text : fmt::format("{} ({})", text, reason);
}

}  // namespace waveport::server
