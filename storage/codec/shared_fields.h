#pragma once

#include "core/scattering/model.h"

namespace waveport::storage {

// The API's messages and the stored ones have these fields under the same names, so one template serves both.

template <typename Message>
scattering::Overrides overrides_in(const Message& in) {
  const auto given = [](bool present, auto value) { return present ? std::optional(value) : std::nullopt; };
  return {given(in.has_order(), in.order()),
          given(in.has_layers(), in.layers()),
          given(in.has_modes(), in.modes()),
          given(in.has_eigenpairs(), in.eigenpairs()),
          given(in.has_tail_blocks(), in.tail_blocks()),
          given(in.has_mesh_size(), in.mesh_size()),
          given(in.has_cut(), in.cut())};
}

template <typename Message>
void copy_provenance(const scattering::Provenance& made, Message& out) {
  out.set_cells(made.cells);
  out.set_order(made.order);
  out.set_unknowns(made.unknowns);
  out.set_in_band(made.in_band);
  out.set_eigenpairs(made.eigenpairs);
  out.set_tail_blocks(made.tail_blocks);
  out.set_mismatch(made.mismatch);
  out.set_mesh_seconds(made.mesh_seconds);
  out.set_assembly_seconds(made.assembly_seconds);
  out.set_solve_seconds(made.solve_seconds);
}

}  // namespace waveport::storage
