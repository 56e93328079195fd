#pragma once

#include <map>
#include <set>
#include <vector>

#include "core/geometry/mesh/size_field.h"
#include "core/geometry/solid/sampled_model.h"

namespace waveport::mesh {

/// What is asked of a solid's mesh, apart from its shape. Each try adds what the last one has shown.
struct Demands {
  SizeField field;
  double turn;   ///< The angle by which a curve or a face may turn within one cell.
  double small;  ///< A strip that is narrower than this, such as a fillet, does not shrink the cells around it.
  std::map<int, double> ceilings;  ///< Of the cells on some faces.
  std::set<int> reentrant_faces;   ///< Those that bulge into the guide.
};

/// The sizes of cells on the curves and faces of a solid, and within it.
///
/// A wave does not vary along a fillet or the rim of a sheet, so a size that curvature sets holds only in the direction
/// in which the surface turns. Only the curves and the demands set sizes that hold in every direction.
class SolidSizes {
 public:
  /// Both must outlive it.
  SolidSizes(const SampledModel& model, const Demands& demands);

  /// In every direction.
  [[nodiscard]] double at(const Vector& point) const { return field_.at(point); }
  [[nodiscard]] double along(const SampledCurve& curve, double place) const;
  /// At a point near a sample of a face, in a direction in which it has this curvature.
  [[nodiscard]] double across(const SampledFace& face, const SampledFace::Sample& sample, const Vector& point,
                              double curvature) const;
  /// For cells that are alike in every direction. On a strip they then span its whole width.
  [[nodiscard]] double on(const SampledFace& face, const Vector& point) const;
  [[nodiscard]] bool is_strip(const SampledFace& face) const;
  /// The longest that a cell at a sample of a face may be, in any direction.
  [[nodiscard]] double longest(const SampledFace& face, const SampledFace::Sample* sample) const;

 private:
  [[nodiscard]] bool is_convex_strip(const SampledFace& face) const;
  void follow_curvature(const SampledCurve& curve);
  void spread_from(const SampledCurve& curve);

  const SampledModel& model_;
  const Demands& demands_;
  SizeField field_;
  std::map<int, std::vector<double>> own_;  ///< By curve, the size that it sets itself at each of its points.
  std::map<int, double> turns_;             ///< By face, where a wall is so thin that it must turn by less.
  std::set<int> strip_ends_;                ///< The curves that run across strips.
};

}  // namespace waveport::mesh
