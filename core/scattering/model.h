#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/scattering/eigen_data.h"

namespace waveport::scattering {

/// Choices that the program otherwise makes itself. Lengths are in the file's unit.
struct Overrides {
  std::optional<int> order, layers, modes, eigenpairs, tail_blocks;
  std::optional<double> mesh_size, cut;

  bool operator==(const Overrides&) const = default;
};

/// From any message that has them as optional fields: the API's, or the stored one.
template <typename Message>
Overrides overrides_in(const Message& in) {
  const auto given = [](bool present, auto value) { return present ? std::optional(value) : std::nullopt; };
  return {given(in.has_order(), in.order()),
          given(in.has_layers(), in.layers()),
          given(in.has_modes(), in.modes()),
          given(in.has_eigenpairs(), in.eigenpairs()),
          given(in.has_tail_blocks(), in.tail_blocks()),
          given(in.has_mesh_size(), in.mesh_size()),
          given(in.has_cut(), in.cut())};
}

/// What a model is asked to cover.
struct Coverage {
  double band = 0;  ///< The largest |λ|, for the domain scaled to unit size.
  double tolerance = 0;
  int depth = 0;  ///< The highest threshold index that may be flipped or be in S_J while closed.
  Overrides overrides;

  [[nodiscard]] bool includes(const Coverage& wanted) const {
    return band >= wanted.band && tolerance <= wanted.tolerance && depth >= wanted.depth &&
           overrides == wanted.overrides;
  }
};

/// How one discretisation was made.
struct Provenance {
  int cells = 0, order = 0, unknowns = 0, in_band = 0, eigenpairs = 0, tail_blocks = 0;
  double mismatch = 0;
  double mesh_seconds = 0, assembly_seconds = 0, solve_seconds = 0;
  int rung = 0;  ///< Of the ladder of plans, so that it can be made again.
};

/// About how many times as many unknowns a solid's next rung has.
inline constexpr double kSolidGrowth = 2.1;

/// To any message that has these fields: the API's, or the stored one.
template <typename Message>
void copy_provenance(const Provenance& made, Message& out) {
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

/// Parts of a document, by their place in its lists, that miss the guide.
struct IdleParts {
  std::vector<int> obstacles, regions;
};

/// Two discretisations of a domain that differ in mesh, order, cut and modes. The fine one answers, and its
/// difference from the coarse one is the error.
struct Model {
  EigenData fine, coarse;
  Coverage coverage;
  int asked_depth = 0;  ///< The coverage's depth as it was asked for; the band may have raised it.
  double size = 1;      ///< D. A λ in the file's units is λD² in the eigen-data.
  double error = 0;     ///< The difference in S at probe points across the band.
  int dimension = 2;
  std::vector<std::string> ends;
  std::optional<double> wave_speed;
  Provenance fine_provenance, coarse_provenance;
  IdleParts idle;
  double seconds = 0;
  std::string shortfall;  ///< Why refining stopped before the tolerance was met; empty if it was met.
  std::string label;      ///< Of the request that caused the solve.
  std::map<std::string, double> parameters;
  std::string version;  ///< Of the program that solved it.
  double misfit = 0;    ///< How far a mesh file strays from where it should be flat, in the unit frame; see misfit.h.

  /// η₁ < η₂ < …, as far as they are named, for the domain scaled to unit size.
  [[nodiscard]] std::vector<double> thresholds() const;
};

/// The band that a model is built for when |λ|D² up to `reach` is asked: the next step of a ladder, so that nearby
/// requests share a model.
[[nodiscard]] double band_for(double reach, int dimension);

[[nodiscard]] constexpr double default_tolerance(int dimension) { return dimension == 2 ? 1e-8 : 1e-4; }

/// Rounding in the eigen-data leaves about this much.
inline constexpr double kLeastTolerance = 1e-12;

}  // namespace waveport::scattering
