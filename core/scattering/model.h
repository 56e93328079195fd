#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/common/tuning.h"
#include "core/scattering/ends/section.h"
#include "core/scattering/response.h"
#include "core/scattering/shortfall.h"
#include "core/scattering/validity.h"

namespace waveport::scattering {

/// How one discretisation was made.
struct Provenance {
  int cells = 0, order = 0, unknowns = 0, in_band = 0, eigenpairs = 0, tail_blocks = 0;
  double mismatch = 0;
  double mesh_seconds = 0, assembly_seconds = 0, solve_seconds = 0;
  int level = 0;  ///< How many discretisations were made before it.
};

/// Parts of a document, by their place in its lists, that miss the guide.
struct IdleParts {
  std::vector<int> obstacles, regions, boundaries;
};

/// Two discretisations of a domain that differ in order, grading, modes and shift. The fine one answers, and its
/// difference from the coarse one is the error.
struct Model {
  std::shared_ptr<const Response> fine, coarse;
  Validity validity;
  int asked_depth = 0;  ///< The validity's depth as it was asked for; the open channels may have raised it.
  double size = 1;      ///< D. A λ in the file's units is λD² in the eigen-data.
  double error = 0;     ///< That of S at most points of what it covers; 1 if it is not known.
  /// The difference between the discretisations is multiplied by this, where both leave out much of a corner.
  double error_factor = 1;
  int dimension = 2;
  std::vector<std::string> ends;
  std::optional<double> wave_speed;
  Provenance fine_provenance, coarse_provenance;
  IdleParts idle;
  double seconds = 0;
  Shortfall shortfall;
  std::string label;  ///< Of the request that caused the solve.
  std::map<std::string, double> parameters;
  std::string version;  ///< Of the program that solved it.
  double misfit = 0;    ///< How far a mesh file strays from where it should be flat, in the unit frame; see misfit.h.
  std::vector<std::string> parts;  ///< The names of the lossy parts.
  /// For each lining that has boundary layers, the narrowest gap that it faces, in the file's unit.
  std::vector<double> gaps;
  std::vector<Section> sections;  ///< For each end, if its validity has joints. That of a free end is empty.

  /// η₁ < η₂ < …, as far as they are named, for the domain scaled to unit size.
  [[nodiscard]] std::vector<double> thresholds() const;

  [[nodiscard]] const Tuning& tuning() const { return tuning_for(dimension); }
};

/// The distinct thresholds among some channels, as far as they have indices.
[[nodiscard]] std::vector<double> thresholds_of(const std::vector<Channel>& channels);

/// The interior eigenvalues that the model covers, each with its error, in the file's units. They depend on the cuts,
/// which the two discretisations need not share, so each error is the model's own, scaled.
[[nodiscard]] std::vector<std::pair<double, double>> interior_eigenvalues(const Model& model);

}  // namespace waveport::scattering
