#pragma once

#include <string>
#include <string_view>

#include "core/geometry/cad/topology.h"

namespace waveport::cad {

/// All that a STEP file holds.
struct StepContents {
  struct Solid {
    TopoDS_Shape shape;
    std::string body, part;  ///< Its own name, and that of the part which it is in. Either may be empty.
  };

  std::vector<Solid> solids;  ///< In the file's order.
  Shapes surfaces;            ///< The faces that are in no solid.
  int unread_solids = 0;      ///< Those that the file lists, but that OpenCASCADE could not close.
  double size = 1;            ///< What a length of 1 in these shapes is in the file's own numbers.
  double unit = 0;            ///< Of those numbers, in metres; 0 if the file defines none.
};

/// Throws InvalidInput, with the cause but no name, for a file that is cut short, damaged or empty, and LimitExceeded
/// for one that is too large.
[[nodiscard]] StepContents read_step(std::string_view bytes);

}  // namespace waveport::cad
