#pragma once

#include "core/geometry/cad/facets.h"
#include "core/geometry/cad/survey.h"

namespace waveport::cad {

/// What a document takes of a STEP file.
struct Model {
  struct Piece {
    TopoDS_Shape shape;
    std::vector<FacetedFace> faces;
  };

  Piece solids, surfaces;
  double size = 1;                  ///< What a length of 1 here is in the file's own numbers.
  std::vector<ListedSolid> listed;  ///< Every solid of the file, taken or not.
};

[[nodiscard]] inline const Model::Piece& piece_of(const domain::Cad& shape) {
  return shape.is_thin ? shape.file->model->surfaces : shape.file->model->solids;
}

/// From the model of a shape's file to the domain.
[[nodiscard]] inline domain::Point in_domain(const domain::Cad& shape, const gp_XYZ& point) {
  return shape.motion(as_point(point * (shape.scale * shape.file->model->size)));
}

/// The way back, for a direction.
[[nodiscard]] inline gp_XYZ direction_in_model(const domain::Cad& shape, const domain::Point& direction) {
  const auto& [x, y, z] = shape.motion.axes;
  return {domain::dot(direction, x), domain::dot(direction, y), domain::dot(direction, z)};
}

[[nodiscard]] inline gp_XYZ point_in_model(const domain::Cad& shape, const domain::Point& point) {
  return direction_in_model(shape, domain::difference(point, shape.motion.origin)) /
         (shape.scale * shape.file->model->size);
}

}  // namespace waveport::cad
