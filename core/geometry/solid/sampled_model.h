#pragma once

#include <Eigen/Geometry>
#include <array>
#include <map>
#include <vector>

#include "core/geometry/mesh/mesh.h"

namespace waveport::mesh {

/// A curve of Gmsh's model as a fine polyline. A place on it is the index of a point plus a share of the next step.
struct SampledCurve {
  explicit SampledCurve(int curve);

  int tag;
  std::vector<double> parameters;
  std::vector<Vector> points;
  std::vector<Vector> curvatures;  ///< Each points to the centre of curvature.
  std::array<int, 2> vertices{};   ///< The tags of its first point and its last.
  std::vector<int> faces;
  Eigen::AlignedBox3d box;
  double length = 0;
  bool is_straight = true;

  /// OpenCASCADE closes a face's parameters at a pole with a curve of no length.
  [[nodiscard]] bool is_pole() const;
  [[nodiscard]] int steps() const { return static_cast<int>(points.size()) - 1; }
  [[nodiscard]] Vector point_at(double place) const;
  [[nodiscard]] double parameter_at(double place) const;
  [[nodiscard]] double nearest_place(const Vector& point) const;
  /// The nearest point of the curve itself.
  [[nodiscard]] Vector project(const Vector& point) const;
};

/// A face of Gmsh's model. Unless it is flat, it is sampled at the middles of a grid of its two parameters.
struct SampledFace {
  struct Sample {
    Vector point, normal;
    std::array<Vector, 2> tangents;    ///< The derivative by each parameter.
    std::array<double, 2> curvatures;  ///< Of the line along which each parameter runs.
    double normal_curvature;           ///< The larger of their parts along the normal.
  };

  explicit SampledFace(int face);

  int tag;
  std::vector<int> curves, inner_curves;  ///< A seam is listed twice.
  double area, perimeter = 0;
  std::array<double, 2> low{}, high{};
  std::array<int, 2> steps{};
  std::vector<Sample> samples;

  [[nodiscard]] bool is_flat() const { return samples.empty(); }
  /// That of a strip with the same area and perimeter.
  [[nodiscard]] double width() const { return 2 * area / perimeter; }
  [[nodiscard]] const Sample& at(std::array<int, 2> index) const { return samples[index[0] * steps[1] + index[1]]; }
  [[nodiscard]] const Sample& nearest(const Vector& point) const;
};

/// The faces of the synchronised model that Gmsh is to mesh, and all their curves, by their tags.
struct SampledModel {
  SampledModel();

  std::map<int, SampledFace> faces;
  std::map<int, SampledCurve> curves;
};

}  // namespace waveport::mesh
