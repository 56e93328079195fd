#pragma once

#include <optional>

#include "core/scattering/sweep.h"

namespace waveport::scattering {

/// From a block that has S in flux normalisation on the open channels, and the losses if the model has any. `incoming`
/// is a place among the block's channels.
[[nodiscard]] Powers powers_at(const Model& model, const Block& block, std::size_t point, std::optional<int> incoming);

/// The place of a channel among a block's; nothing if it is not there.
[[nodiscard]] std::optional<int> place_in(const Model& model, const Block& block, int end, int mode);

/// One entry of S, by places among the block's channels.
[[nodiscard]] inline Complex entry_of(const Block& block, std::size_t point, int out, int in) {
  return block.matrices[0].entries[(point * block.channels.size() + out) * block.channels.size() + in];
}

/// Of a model that has one wave's column: the error that most points of its window are within. If the model is
/// relative, so is the error of the amplitude that is passed on.
[[nodiscard]] double error_of_wave(const Model& model);
/// The same errors at some points, from the least.
[[nodiscard]] std::vector<double> errors_of_wave(const Model& model, const std::vector<Complex>& points);

}  // namespace waveport::scattering
