#include "server/queries/accuracy.h"

#include <fmt/core.h>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "storage/codec/shared_fields.h"

namespace waveport::server {
namespace {

constexpr int kMostLayers = 30;
constexpr int kMostTailBlocks = 40;
constexpr double kMostTolerance = 0.1;

void check_positive(std::optional<double> value, std::string_view name) {
  if (value && !(*value > 0 && *value < 1e100))
    throw InvalidInput(fmt::format("{} must be positive, but is {}", name, *value));
}

void check_count(std::optional<int> value, std::string_view name, int least, std::size_t most) {
  if (value && (*value < least || static_cast<std::size_t>(*value) > most)) {
    throw InvalidInput(fmt::format("{} must be from {} to {}, but is {}", name, least, most, *value));
  }
}

scattering::Overrides checked_overrides(const v1::Accuracy& accuracy) {
  const scattering::Overrides given = storage::overrides_in(accuracy);
  check_count(given.order, "order", 1, limits::kElementOrder.most);
  check_count(given.layers, "layers", 0, kMostLayers);
  check_count(given.modes, "modes", 1, limits::kChannels.most);
  check_count(given.eigenpairs, "eigenpairs", 1, limits::kEigenpairs.most);
  check_count(given.tail_blocks, "tail_blocks", 0, kMostTailBlocks);
  check_positive(given.mesh_size, "mesh_size");
  check_positive(given.cut, "cut");
  return given;
}

}  // namespace

scattering::Overrides read_accuracy(const v1::Accuracy& accuracy) {
  if (accuracy.has_time_limit()) check_positive(accuracy.time_limit(), "time_limit");
  if (accuracy.has_band()) check_positive(accuracy.band(), "band");
  if (accuracy.has_tolerance() &&
      !(accuracy.tolerance() >= scattering::kLeastTolerance && accuracy.tolerance() <= kMostTolerance)) {
    throw InvalidInput(fmt::format("tolerance must be from {} to {}, but is {}", scattering::kLeastTolerance,
                                   kMostTolerance, accuracy.tolerance()));
  }
  return checked_overrides(accuracy);
}

}  // namespace waveport::server
