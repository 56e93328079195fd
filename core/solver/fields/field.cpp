#include "core/solver/fields/field.h"

#include "core/scattering/determinant.h"
#include "core/solver/model_solver.h"

namespace waveport::solver {

Field::Field(const SolveContext& context, const Discretisation& parts, const Solution& solution,
             std::shared_ptr<const scattering::Response> data, const FieldQuery& query)
    : openings_(context.formulation->openings),
      mesh_(parts.mesh),
      unfolding_(context.formulation->unfolding(context.span.band)),
      ports_(parts.ports),
      data_(std::move(data)),
      driven_(std::make_shared<Driven>(
          point_on(query.sheet, data_->channels, query.lambda),
          query.excitation.value_or(scattering::Excitation{.end = query.end, .mode = query.mode}))) {
  auto& [point, excitation, drive] = *driven_;
  const domain::Domain& domain = context.formulation->domain;
  scattering::Matching::State state;
  if (query.mode == 0) {
    // Each discretisation has the zero in a place of its own, and has its mode only there. It is left by a hair, since
    // the system must not be exactly singular.
    constexpr double kHair = 1e-14;
    point = zero_near(*data_, point);
    point.offset *= 1 + kHair;
    state = data_->match(point)->null_state();
  } else {
    drive.emplace(*data_, point, excitation, domain.size, domain.dimension);
    state = drive->solved(*data_->match(point));
  }
  outgoing_ = state.traces.head(point.k.size());
  if (drive) outgoing_ -= drive->known;
  for (int i = 0; i < count(excitation.strengths); ++i) {
    const scattering::Site& source = data_->sources[i];
    if (source.load >= 0 && source.area == 0) singularities_.push_back(context.formulation->folded(source.place).point);
  }
  components_ = components_of(parts, solution, {state});
  for (const Sector& sector : parts.sectors) spaces_.push_back(sector.space);
  weights_.resize(count(components_), count(unfolding_.images));
  for (int i = 0; i < count(components_); ++i) {
    for (int image = 0; image < weights_.cols(); ++image)
      weights_(i, image) = context.formulation->weight(parts.sectors[components_[i].sector], components_[i].copy, image,
                                                       count(unfolding_.images));
  }
}

Eigen::MatrixXcd Field::in_cell(int cell, std::span<const mesh::Barycentric> points) const {
  Eigen::MatrixXcd result = Eigen::MatrixXcd::Zero(count(points), weights_.cols());
  for (int i = 0; i < count(components_); ++i) {
    const Eigen::MatrixXd values =
        fem::values_at(mesh_, spaces_[components_[i].sector], cell, points, components_[i].coefficients);
    for (int image = 0; image < result.cols(); ++image)
      result.col(image) += weights_(i, image) * (values.col(0) + kI * values.col(1));
  }
  return result;
}

Eigen::VectorXcd Field::in_end(int end, const mesh::Vector& foot, std::span<const double> heights) const {
  const mesh::Opening& opening = openings_[end];
  const mesh::Vector offset = foot - opening.at;
  scattering::Site site{.end = end};
  site.modes = opening.is_space ? ports_.modes[end].on_sphere(foot)
                                : ports_.modes[end].at(offset.dot(opening.across()), offset.dot(opening.up));
  const std::span<const scattering::Channel> channels = channels_of_end(*data_, end);
  const Eigen::VectorXcd outgoing = outgoing_.segment(channels.data() - data_->channels.data(), count(channels));
  Eigen::VectorXcd values(count(heights));
  for (int i = 0; i < count(heights); ++i) {
    site.distance = heights[i];
    site.place = opening.at + (mesh_.cuts[end] + heights[i]) * offset.normalized();  // Only a space reads it.
    values[i] = waves_at(*data_, driven_->point, site).cwiseProduct(outgoing).sum() +
                (driven_->drive ? driven_->drive->incident(site) : 0);
  }
  return values;
}

std::pair<Field, Field> solve_fields(const domain::Domain& domain, const scattering::Validity& validity,
                                     const FieldQuery& query, double memory, const Progress& progress) {
  scattering::Validity wanted = validity;
  if (wanted.window) {
    wanted.window = scattering::Window{{query.lambda.real(), query.lambda.real()}, std::abs(query.lambda.imag())};
    wanted.band = std::max(std::abs(query.lambda), 1.0);
    wanted.derivatives = 0;
  }
  wanted.searchable = query.mode == 0;  // A mode may couple to no channel.
  return with_symmetry_or_none(domain, [&](const domain::Domain& taken) {
    const SolveContext context(taken, {wanted}, memory, true);
    const Attempt last = ModelSolver(context, progress).solve(wanted, progress);
    FieldQuery snapped = query;
    snapped.lambda = scattering::snapped(last.model.fine->channels, query.lambda);
    return std::pair{Field(context, *last.pair.fine, last.solutions[0], last.model.fine, snapped),
                     Field(context, *last.pair.coarse, last.solutions[1], last.model.coarse, snapped)};
  });
}

}  // namespace waveport::solver
