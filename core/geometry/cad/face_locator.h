#pragma once

#include <BRepAdaptor_Surface.hxx>
#include <BRepTopAdaptor_FClass2d.hxx>
#include <ShapeAnalysis_Surface.hxx>
#include <TColStd_Array1OfReal.hxx>
#include <optional>

#include "core/geometry/cad/facets.h"

namespace waveport::cad {

/// Finds points on one face, exactly.
class FaceLocator {
 public:
  struct Foot {
    gp_XYZ point;
    gp_XYZ normal;  ///< A unit vector, out of a solid; 0 at a pole.
  };

  /// The face must outlive it.
  explicit FaceLocator(const FacetedFace& face);

  /// The point of the face that is within `slack` of `point`, if there is one.
  [[nodiscard]] std::optional<Foot> foot_of(const gp_XYZ& point, double slack);

  /// Points inside the face, enough to tell its surface from any other. None if the face is a sliver.
  [[nodiscard]] std::vector<Foot> samples() const;

 private:
  [[nodiscard]] Foot at(const gp_Pnt2d& parameters) const;

  const FacetedFace& face_;
  BRepAdaptor_Surface surface_;
  Handle(ShapeAnalysis_Surface) projector_;
  BRepTopAdaptor_FClass2d classifier_;
  std::optional<gp_Pnt2d> last_;  ///< Where the next search starts.
};

/// The ends of the spans between which a curve is smooth.
template <typename Curve>
[[nodiscard]] std::vector<double> knots_of(Curve& curve) {
  TColStd_Array1OfReal knots(1, curve.NbIntervals(GeomAbs_CN) + 1);
  curve.Intervals(knots, GeomAbs_CN);
  return {&knots.First(), &knots.Last() + 1};
}

}  // namespace waveport::cad
