#include "core/geometry/cad/face_locator.h"

#include <BRep_Tool.hxx>
#include <TopoDS.hxx>

#include "core/common/numbers.h"

namespace waveport::cad {
namespace {

/// The middles of about so many facets are sampled. A torus, which has the most parameters of the plain surfaces, is
/// fixed by seven points.
constexpr int kSampledFacets = 24;
/// A spline is also sampled at these shares of each span, in both directions. A bump of a spline covers several spans.
constexpr std::array kSpanShares{0.23, 0.71};
/// OpenCASCADE's projection is polished by so many steps of Gauss and Newton's method.
constexpr int kPolishingSteps = 2;
/// A face's outline is taken to this precision in its parameters.
constexpr double kOutlinePrecision = 1e-7;

std::vector<double> within_spans(const TColStd_Array1OfReal& knots) {
  std::vector<double> places;
  for (int span = 1; span < knots.Length(); ++span) {
    for (const double share : kSpanShares) places.push_back(std::lerp(knots(span), knots(span + 1), share));
  }
  return places;
}

}  // namespace

FaceLocator::FaceLocator(const FacetedFace& face)
    : face_(face),
      surface_(face.face),
      projector_(new ShapeAnalysis_Surface(BRep_Tool::Surface(face.face))),
      classifier_(TopoDS::Face(face.face.Oriented(TopAbs_FORWARD)), kOutlinePrecision) {}

FaceLocator::Foot FaceLocator::at(const gp_Pnt2d& parameters) const {
  gp_Pnt point;
  gp_Vec first;
  gp_Vec second;
  surface_.D1(parameters.X(), parameters.Y(), point, first, second);
  const gp_XYZ normal = first.Crossed(second).XYZ() * (face_.face.Orientation() == TopAbs_REVERSED ? -1 : 1);
  return {point.XYZ(), normal / std::max(normal.Modulus(), kTiny)};
}

std::optional<FaceLocator::Foot> FaceLocator::foot_of(const gp_XYZ& point, double slack) {
  gp_Pnt2d parameters = last_ ? projector_->NextValueOfUV(*last_, point, kTouching, kTouching + slack)
                              : projector_->ValueOfUV(point, kTouching);
  if (!(projector_->Gap() < kFacetSag)) return std::nullopt;
  for (int step = 0; step < kPolishingSteps; ++step) {
    gp_Pnt here;
    gp_Vec first;
    gp_Vec second;
    surface_.D1(parameters.X(), parameters.Y(), here, first, second);
    const gp_Vec offset(here, point);
    const gp_Vec normal = first.Crossed(second);
    if (!(normal.Magnitude() > kTouching * (first.SquareMagnitude() + second.SquareMagnitude()))) break;
    parameters.ChangeCoord() +=
        gp_XY(offset.DotCross(second, normal), offset.DotCross(normal, first)) / normal.SquareMagnitude();
  }
  const Foot foot = at(parameters);
  if (!((foot.point - point).Modulus() <= slack) || classifier_.Perform(parameters) == TopAbs_OUT) return std::nullopt;
  last_ = parameters;
  return foot;
}

std::vector<FaceLocator::Foot> FaceLocator::samples() const {
  std::vector<Foot> found;
  const auto add = [&](const gp_Pnt2d& parameters) {
    if (classifier_.Perform(parameters) == TopAbs_IN) found.push_back(at(parameters));
  };
  // The weights are unequal, so that the samples have no symmetry of their own.
  constexpr std::array kWeights{0.53, 0.29, 0.18};
  const int facets = count(face_.triangles);
  for (int sample = 0; facets > 0 && sample < kSampledFacets; ++sample) {
    gp_XY parameters;
    for (int corner = 0; corner < 3; ++corner) {
      parameters +=
          kWeights[(corner + sample) % 3] * face_.parameters[face_.triangles[sample * facets / kSampledFacets][corner]];
    }
    add(parameters);
  }
  if (surface_.GetType() <= GeomAbs_Torus) return found;
  TColStd_Array1OfReal rows(1, surface_.NbUIntervals(GeomAbs_CN) + 1);
  TColStd_Array1OfReal columns(1, surface_.NbVIntervals(GeomAbs_CN) + 1);
  surface_.UIntervals(rows, GeomAbs_CN);
  surface_.VIntervals(columns, GeomAbs_CN);
  for (const double u : within_spans(rows)) {
    for (const double v : within_spans(columns)) add({u, v});
  }
  return found;
}

}  // namespace waveport::cad
