#pragma once

#include <optional>

#include "core/scattering/sweep.h"

namespace waveport::scattering {

/// The power that passes between the ends at one real λ.
struct Powers {
  /// Σ |S|² over open channels, with a row for each end that waves leave by and a last one for what is absorbed. It has
  /// a column for each end that they enter by, or one for a single wave.
  Eigen::MatrixXd values;
  Eigen::MatrixXd errors;
};

/// From a block that has S in flux normalisation on the open channels, and the losses if the model has any. `incoming`
/// is a place among the block's channels.
[[nodiscard]] Powers powers_at(const Model& model, const Block& block, std::size_t point, std::optional<int> incoming);

/// The place of a channel among a block's; nothing if it is not there.
[[nodiscard]] std::optional<int> place_in(const Model& model, const Block& block, int end, int mode);

/// One entry of S, by places among the block's channels.
[[nodiscard]] inline Complex entry_of(const Block& block, std::size_t point, int out, int in) {
  return block.matrices[0].entries[(point * block.channels.size() + out) * block.channels.size() + in];
}

/// The most by which |z|² can be off, if z is off by `error`.
[[nodiscard]] inline double error_of_square(double modulus, double error) { return error * (2 * modulus + error); }

}  // namespace waveport::scattering
