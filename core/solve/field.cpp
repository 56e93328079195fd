#include "core/solve/field.h"

#include "core/dense/blas.h"
#include "core/scattering/bordered.h"
#include "core/solve/threshold_states.h"

namespace waveport::solve {

Field::Field(const std::vector<mesh::Opening>& openings, Plan plan, Discretisation parts,
             const scattering::PoleSum& data, const Eigen::MatrixXd& eigenfunctions, const FieldQuery& query)
    : openings_(openings), plan_(std::move(plan)), parts_(std::move(parts)) {
  // A zero may be exact to the last bit, and the system must not be exactly singular.
  const scattering::SheetPoint point =
      point_on(query.sheet, data.channels, query.lambda * (query.mode == 0 ? 1 + 1e-14 : 1));
  const scattering::BorderedSystem system(data, point);
  k_ = point.k;
  incoming_.setZero(k_.size());
  const auto is_incoming = [&](const scattering::Channel& channel) {
    return channel.end == query.end && channel.mode == query.mode;
  };
  const auto channel = std::ranges::find_if(data.channels, is_incoming) - data.channels.begin();
  scattering::BorderedSystem::State state =
      query.mode == 0 ? system.null_state() : system.state(static_cast<int>(channel));
  if (query.mode != 0) {
    incoming_[channel] = std::exp(-kI * k_[channel] * data.channels[channel].cut);
    state.traces *= -2.0 * incoming_[channel];
    state.amplitudes *= -2.0 * incoming_[channel];
  }
  outgoing_ = incoming_ + state.traces;
  Eigen::MatrixXd amplitudes(state.amplitudes.size(), 2);
  amplitudes << state.amplitudes.real(), state.amplitudes.imag();
  coefficients_ = dense::product(eigenfunctions, amplitudes);
  parts_.op = {};
}

Eigen::VectorXcd Field::in_cell(int cell, std::span<const mesh::Barycentric> points) const {
  const Eigen::MatrixXd values = fem::values_at(parts_.mesh, parts_.space, cell, points, coefficients_);
  return values.col(0) + kI * values.col(1);
}

Eigen::VectorXcd Field::in_end(int end, const mesh::Vector& foot, std::span<const double> heights) const {
  const mesh::Opening& opening = openings_[end];
  const Eigen::VectorXd modes =
      plan_.modes[end].at((foot - opening.at).dot(opening.across()), (foot - opening.at).dot(opening.up));
  Eigen::VectorXcd values = Eigen::VectorXcd::Zero(count(heights));
  for (int j = 0; j < k_.size(); ++j) {
    for (int i = 0; parts_.channels[j].end == end && i < count(heights); ++i) {
      Complex wave = outgoing_[j] * std::exp(kI * k_[j] * heights[i]);
      if (incoming_[j] != 0.0) wave += incoming_[j] * std::exp(-kI * k_[j] * heights[i]);
      values[i] += wave * modes[parts_.channels[j].mode - 1];
    }
  }
  return values;
}

std::pair<Field, Field> solve_fields(const domain::Domain& domain, const scattering::Coverage& coverage,
                                     std::array<int, 2> rungs, const FieldQuery& query, double memory,
                                     const Progress& progress) {
  const auto formulation = Formulation::of(domain);
  Planner planner(*formulation, coverage);
  std::array plans{planner.plan(rungs[0], coverage.overrides), planner.plan(rungs[1])};
  std::array<Discretisation, 2> parts;
  std::array<Eigen::MatrixXd, 2> eigenfunctions;
  std::array<scattering::PoleSum, 2> sums;
  for (int i = 0; i < 2; ++i) {
    // The error in N is the square of that in the field, so the tail must run on.
    plans[i].spectral.tolerance = std::max(std::pow(plans[i].spectral.tolerance, 1.5), 1e-18);
    plans[i].spectral.keep_vectors = true;
    plans[i].spectral.memory = memory;
    parts[i] = discretise(*formulation, plans[i], progress);
    spectral::Reduction reduction = spectral::reduce(spectral::Pencil(parts[i].op), plans[i].spectral, progress);
    sums[i] = pole_sum_of(reduction, parts[i].channels, coverage.band);
    eigenfunctions[i] = std::move(reduction.vectors);
  }
  pin_threshold_states(sums[0], sums[1], coverage.tolerance, has_constant(parts[0].mesh, domain));
  FieldQuery snapped = query;
  snapped.lambda = scattering::snapped(sums[0].channels, query.lambda);
  return {Field(formulation->openings, plans[0], std::move(parts[0]), sums[0], eigenfunctions[0], snapped),
          Field(formulation->openings, plans[1], std::move(parts[1]), sums[1], eigenfunctions[1], snapped)};
}

}  // namespace waveport::solve
