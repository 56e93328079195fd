#include "core/planning/systems/assembly.h"

#include "core/planning/experiments.h"

namespace waveport::planning {
namespace {

using scattering::Model;

/// With less, fewer systems are solved twice, and each part takes longer.
constexpr double kPlanePartShare = 0.03, kSolidPartShare = 0.2;
/// A threshold that two parts share may be this much higher in the system's list.
constexpr double kThresholdSlack = 2e-7;

/// Where all the parts hold. That is a disk only if each is one.
void set_coverage(const Layout& layout, scattering::Response& network) {
  const scattering::Window& asked = layout.request.window;
  network.band = network.margin = kInfinity;
  for (int part = 0; part < count(layout.models); ++part) {
    if (layout.models[part] == nullptr) continue;
    const scattering::Response& own = *layout.models[part]->fine;
    const double area = square(layout.scale_of(part));
    network.band = std::min(network.band, own.band / area);
    network.margin = std::min(network.margin, own.window ? own.margin / area : own.band / area - asked.modulus());
  }
  if (network.structure().has_r_matrix() &&
      std::ranges::none_of(layout.models, [](const Model* model) { return model->fine->window.has_value(); })) {
    network.margin = 0;
    return;
  }
  network.window = asked;
  network.band = std::isfinite(network.band) ? std::max(network.band, asked.modulus()) : asked.modulus();
  network.margin = std::clamp(network.margin, 0.0, network.band);
}

/// The λ up to which every part with a free end has its thresholds: all that it lists, or those that may be flipped.
double thresholds_known(const Layout& layout, bool may_be_flipped) {
  double known = kInfinity;
  for (int end = 0; const auto [part, own] : layout.system.ends) {
    const Model* model = layout.models[part];
    if (layout.domain.ends[end++].load || model == nullptr) continue;
    double highest = model->fine->band;
    for (const scattering::Channel& channel : model->fine->channels) {
      if (channel.index > 0 && (!may_be_flipped || channel.index <= model->validity.depth))
        highest = std::max(highest, channel.threshold);
    }
    known = std::min(known, highest / square(layout.scale_of(part)));
  }
  return known + kThresholdSlack * std::abs(known);
}

void add_errors(const Layout& layout, const std::vector<Link>& links, Model& model) {
  for (int index = 0; const Model* part : layout.models) {
    const double size = layout.size_of(index++);
    if (part == nullptr) {
      model.shortfall = {scattering::Stop::kSharedError, "a Touchstone file is interpolated between its frequencies"};
      continue;
    }
    model.error += part->error;
    model.error_factor = std::max(model.error_factor, part->error_factor);
    model.misfit += size * part->misfit;
    model.validity.tolerance = std::max(model.validity.tolerance, part->validity.tolerance);
    model.fine_provenance.mismatch += part->fine_provenance.mismatch;
    if (part->fine_provenance.unknowns > model.fine_provenance.unknowns) {
      const double mismatch = model.fine_provenance.mismatch;
      std::tie(model.fine_provenance, model.coarse_provenance) =
          std::tie(part->fine_provenance, part->coarse_provenance);
      model.fine_provenance.mismatch = mismatch;
    }
    if (!model.shortfall && part->error > layout.request.tolerance) model.shortfall = part->shortfall;
  }
  for (const Link& link : links) model.misfit += link.misfit;
  model.error = std::min(model.error, 1.0);
}

}  // namespace

double tolerance_of_parts(double tolerance, int dimension) {
  return std::max(tolerance * (dimension == 2 ? kPlanePartShare : kSolidPartShare), scattering::kLeastTolerance);
}

Assembly assemble(const domain::Domain& domain, const std::vector<const Model*>& parts, const Request& request,
                  const std::vector<domain::Probe>& probes) {
  const Layout layout(domain, parts, request);
  const std::vector<Link> links = without_idle_modes(layout, links_of(layout, probes), probes);
  const double named = thresholds_known(layout, false);
  const std::shared_ptr<scattering::Network> fine = wire(layout, links, probes, named, true);
  const std::shared_ptr<scattering::Network> coarse = wire(layout, links, probes, named, false);
  set_coverage(layout, *fine);
  set_coverage(layout, *coarse);
  Model model{.fine = fine,
              .coarse = coarse,
              .validity = {.band = fine->band,
                           .tolerance = request.tolerance,
                           .overrides = request.overrides,
                           .window = fine->window,
                           .observed = request.observed},
              .asked_depth = request.depth,
              .size = domain.size,
              .dimension = domain.dimension,
              .ends = names_of_ends(domain),
              .wave_speed = domain.wave_speed,
              .parameters = domain.parameters,
              .parts = domain.parts};
  const double covered = thresholds_known(layout, true);
  model.validity.depth = static_cast<int>(
      std::ranges::count_if(model.thresholds(), [&](double threshold) { return threshold <= covered; }));
  add_errors(layout, links, model);
  Demands demands = demands_of(layout, links, *fine);
  model.fine_provenance.mismatch += demands.unsolved;
  if (!demands.limit.empty()) model.shortfall = {scattering::Stop::kSharedError, demands.limit};
  return {std::move(model), std::move(demands.joints)};
}

}  // namespace waveport::planning
