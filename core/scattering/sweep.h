#pragma once

#include <functional>

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/scattering/misses.h"
#include "core/scattering/model.h"
#include "core/scattering/observation/observation.h"
#include "core/scattering/smatrix.h"
#include "core/scattering/wave_powers.h"

namespace waveport::scattering {

struct SweepQuery {
  /// Q = −i S⁻¹ dS/dλ on the open channels, and T = 2√(λ − η₁) Q, in place of S and its derivatives. T is the
  /// Eisenbud–Wigner delay of the paper's section 8.9, with the factor i that makes it Hermitian.
  bool delay = false;
  int derivatives = 0;
  ThresholdSet sheet;
  std::optional<ThresholdSet> block;  ///< The J of S_J. Without it, the channels that are open at Re λ.
  Normalization normalization = Normalization::kFlux;
  double tolerance = kDefaultTolerance;
  /// Whether to give the power that is lost. The points must be real, and the sheet and the block the default ones.
  bool losses = false;
  /// In place of matrices, the powers of this wave alone. The same must hold as for losses. If the wave is relative,
  /// twice the tolerance also bounds the relative error of the power that is passed on.
  std::optional<Wave> incoming;
  /// In place of matrices, what this gives. The points must be real, and the model must observe all that it needs.
  std::shared_ptr<const Experiment> experiment;
};

/// One quantity at each point of a Block.
struct MatrixRun {
  std::vector<Complex> entries;  ///< [point][row][column].
  std::vector<double> errors;    ///< For each point, of its worst entry.
};

/// The share of the power of each incoming channel that is lost, at each point of a Block.
struct LossRun {
  std::vector<double> absorbed;             ///< [point][channel]. It is 1 − Σ |S|² over the channel's column.
  std::vector<double> by_part;              ///< [point][channel][part]. These add up to it.
  std::vector<double> errors, part_errors;  ///< For each point, of the worst of each.
};

/// Consecutive points that have the same channels and the same quantities, in the file's units.
struct Block {
  std::size_t first = 0, size = 0;
  std::vector<int> channels;        ///< Of the fine eigen-data.
  std::vector<MatrixRun> matrices;  ///< S, S′, …, or T and Q. The list stops before one that is infinite.
  std::string note;                 ///< Why it stops.
  std::vector<Miss> misses;       ///< Its points that miss, each by its worst matrix, with their indices in the sweep.
  LossRun losses;                 ///< Empty unless they were asked for, and there is an S.
  std::vector<WavePowers> waves;  ///< For each point, if one wave was asked for and no note says why it has none.
  std::vector<Observation> observations;  ///< Likewise for an experiment.
};

/// Throws InvalidInput for a point that the model does not cover, or a threshold index that the model does not have.
/// `heartbeat` is called after each slice of points that another follows, and may throw.
[[nodiscard]] std::vector<Block> sweep(
    const Model& model, const SweepQuery& query, std::span<const Complex> lambdas,
    const std::function<void()>& heartbeat = [] {});

/// How many points take about a millisecond. From a small model to a large one that varies ten thousandfold.
[[nodiscard]] std::size_t slice_length(const Model& model, const SweepQuery& query);

/// Throws InvalidInput unless the model can answer for these thresholds.
void check_thresholds(const Model& model, const ThresholdSet& set);

/// Throws InvalidInput unless |λ|, in the file's units, is within the band of a model that is a disk.
void check_band(const Model& model, double magnitude);

}  // namespace waveport::scattering
