#pragma once

#include "core/fem/space.h"
#include "core/scattering/pole_sum.h"
#include "core/solve/plan.h"

namespace waveport::solve {

/// A plan carried out as far as the matrices.
struct Discretisation {
  mesh::Mesh mesh;
  fem::Space space;
  fem::Operator op;
  std::vector<scattering::Channel> channels;
  scattering::Provenance provenance;
};

[[nodiscard]] Discretisation discretise(const Formulation& formulation, const Plan& plan, const Progress& progress);

/// Whether u = 1 is an eigenfunction, with E = 0.
[[nodiscard]] bool has_constant(const mesh::Mesh& mesh, const domain::Domain& domain);

[[nodiscard]] scattering::PoleSum pole_sum_of(const spectral::Reduction& reduction,
                                              const std::vector<scattering::Channel>& channels, double band);

/// A plan carried on to the eigen-data.
struct Solution {
  scattering::PoleSum data;
  scattering::Provenance provenance;
  scattering::IdleParts idle;
  bool has_constant = false;
};

[[nodiscard]] Solution solve_plan(const Formulation& formulation, const Plan& plan, const Progress& progress);

}  // namespace waveport::solve
