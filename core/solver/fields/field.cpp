#include "core/solver/fields/field.h"

#include "core/scattering/determinant.h"
#include "core/solver/model_solver.h"

namespace waveport::solver {

Field::Field(const SolveContext& context, const Discretisation& parts, const Solution& solution,
             const scattering::Response& data, const FieldQuery& query)
    : openings_(context.formulation->openings),
      mesh_(parts.mesh),
      unfolding_(context.formulation->unfolding(context.span.band)),
      ports_(parts.ports) {
  scattering::SheetPoint point = point_on(query.sheet, data.channels, query.lambda);
  if (query.mode == 0) {
    // Each discretisation has the zero in a place of its own, and has its mode only there. It is left by a hair, since
    // the system must not be exactly singular.
    constexpr double kHair = 1e-14;
    point = zero_near(data, point);
    point.offset *= 1 + kHair;
  }
  const auto system = data.match(point);
  k_ = point.k;
  incoming_.setZero(k_.size());
  const auto is_incoming = [&](const scattering::Channel& channel) {
    return channel.end == query.end && channel.mode == query.mode;
  };
  const auto channel = std::ranges::find_if(data.channels, is_incoming) - data.channels.begin();
  scattering::Matching::State state;
  if (query.mode == 0) {
    state = system->null_state();
  } else {
    const scattering::Channel& in = data.channels[channel];
    Complex outgoing, incoming, direct;  // NOLINT(readability-isolate-declaration)
    in.termination->factors(in, {&k_[channel], 1}, {{&outgoing, 1}, {&incoming, 1}, {&direct, 1}});
    incoming *= in.termination->gain();
    incoming_[channel] = incoming * (2.0 - direct);
    state = system->state(static_cast<int>(channel)).times(-2.0 * incoming);
  }
  outgoing_ = state.traces - incoming_;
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
  const Eigen::VectorXd modes =
      ports_.modes[end].at((foot - opening.at).dot(opening.across()), (foot - opening.at).dot(opening.up));
  Eigen::VectorXcd values = Eigen::VectorXcd::Zero(count(heights));
  for (int j = 0; j < k_.size(); ++j) {
    for (int i = 0; ports_.channels[j].end == end && i < count(heights); ++i) {
      const scattering::Channel& channel = ports_.channels[j];
      const scattering::Termination& termination = *channel.termination;
      Complex wave = outgoing_[j] * termination.beyond(channel, k_[j], heights[i]);
      if (incoming_[j] != 0.0) wave += incoming_[j] * termination.beyond(channel, -k_[j], heights[i]);
      values[i] += wave / termination.gain() * modes[channel.mode - 1];
    }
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
    return std::pair{Field(context, *last.pair.fine, last.solutions[0], *last.model.fine, snapped),
                     Field(context, *last.pair.coarse, last.solutions[1], *last.model.coarse, snapped)};
  });
}

}  // namespace waveport::solver
