#pragma once

#include "core/geometry/curves/arc.h"
#include "core/geometry/sketch/sketch.h"

namespace waveport::sketch {

using Segment = std::array<geometry::Vector2, 2>;

/// A plane through a sketch, as lines and as pixels. A plane domain is its own.
struct CrossSection {
  /// The values of one coefficient, in the document's units. A pixel that is outside the guide, or in which the
  /// coefficient is a law or is not valid, has NaN.
  struct Map {
    std::string name;
    std::vector<double> values;
  };

  static constexpr int kOutside = -2, kInNoRegion = -1;

  Vector first, second, normal;  ///< The point (p, q) is at p · first + q · second + height · normal.
  double height = 0;
  geometry::Box box;
  int columns = 0, rows = 0;
  std::vector<std::vector<Segment>> outlines;  ///< Of each part.
  std::vector<int> regions;                    ///< The last that holds each pixel, row by row from the lowest q.
  std::vector<Map> maps;                       ///< Of the coefficients that are not the same everywhere.
};

/// That of a solid holds the axis of its first end, and the middle of another end if one lies off that axis.
[[nodiscard]] CrossSection cross_section_of(const Sketch& sketch, const domain::Domain& domain,
                                            const std::vector<mesh::Opening>& openings);

}  // namespace waveport::sketch
