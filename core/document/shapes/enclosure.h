#pragma once

#include "core/document/domain.h"

/// What surrounds what, as far as the outlines of shapes tell. Meshing decides it exactly.
namespace waveport::domain {

/// Points around each drawn end, in its reference plane.
[[nodiscard]] std::vector<Point> opening_points(const std::vector<End>& ends);

/// The corners of the box around `points`, moved out by `margin` along each axis.
[[nodiscard]] std::vector<Point> box_corners(const std::vector<Point>& points, int dimension, double margin);

/// Whether every point is inside the shape. An ellipse or a curve is taken as the polygon of its outline. A bend or a
/// STEP file is taken to hold none.
[[nodiscard]] bool encloses(const Shape& shape, const std::vector<Point>& points);

}  // namespace waveport::domain
