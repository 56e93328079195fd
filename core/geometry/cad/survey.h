#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "core/document/shapes/shapes.h"

namespace waveport::cad {

/// A solid of a STEP file, in the document's units.
struct ListedSolid {
  std::string name;  ///< It may be empty.
  double volume;
  domain::Point low, high;
  bool is_taken;  ///< As the shape, or with `fluid_at` as its wall.
  bool looks_like_a_wall;
};

/// Reads a STEP file, and takes from it what `choice` asks for. Throws InvalidInput, with the cause but no name, for a
/// file or a choice that cannot be used, and LimitExceeded for a file that is too large.
[[nodiscard]] domain::CadFile survey_step(std::string_view bytes, const domain::CadChoice& choice);

/// In the file's order.
[[nodiscard]] const std::vector<ListedSolid>& solids_in(const domain::CadFile& file);

/// Lends `take` a TopoDS_Shape: a fresh copy of a shape before its motion, with its lengths multiplied by `scale`.
void lend_copy(const domain::Cad& shape, double scale, const std::function<void(const void*)>& take);

}  // namespace waveport::cad
