#pragma once

#include "core/geometry/cad/congruence.h"

namespace waveport::symmetry {

/// Points that fix a shape, however it was written. Two shapes are the same if their landmarks are.
struct Landmarks {
  struct Mark {
    domain::Point place;
    int role;           ///< What kind of point it is, of what kind of shape.
    double length = 0;  ///< Such as a radius.
  };

  std::vector<Mark> marks;
  std::vector<Landmarks> parts, less;           ///< Of a compound.
  std::shared_ptr<const cad::Congruence> file;  ///< In place of marks, for a shape from a STEP file.
};

[[nodiscard]] Landmarks landmarks_of(const domain::Shape& solid);

/// Whether a motion, which may reflect, takes one shape to within `slack` of another. `misfit` is raised to the
/// most by which points that it pairs off miss each other.
[[nodiscard]] bool takes(const domain::Motion& motion, const Landmarks& from, const Landmarks& to, double slack,
                         double* misfit = nullptr);

}  // namespace waveport::symmetry
