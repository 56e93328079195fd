#pragma once

#include "core/fem/space.h"
#include "core/solve/plan.h"

namespace waveport::solve {

/// A plan carried out as far as the matrices.
struct Discretisation {
  mesh::Mesh mesh;
  fem::Space space;
  fem::Pencil pencil;
  std::vector<scattering::Channel> channels;
  scattering::Provenance provenance;
};

[[nodiscard]] Discretisation discretise(const domain::Domain& domain, const std::vector<mesh::Opening>& openings,
                                        const Plan& plan, const Progress& progress);

/// Whether u = 1 is an eigenfunction, with E = 0.
[[nodiscard]] bool has_constant(const mesh::Mesh& mesh, const domain::Domain& domain);

/// A plan carried on to the eigen-data.
struct Solution {
  scattering::EigenData data;
  scattering::Provenance provenance;
  scattering::IdleParts idle;
  bool has_constant = false;
};

[[nodiscard]] Solution solve_plan(const domain::Domain& domain, const std::vector<mesh::Opening>& openings,
                                  const Plan& plan, const Progress& progress);

}  // namespace waveport::solve
