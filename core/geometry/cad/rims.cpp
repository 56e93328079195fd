#include "core/geometry/cad/rims.h"

#include <BOPTools_AlgoTools3D.hxx>
#include <BRepAdaptor_Curve.hxx>
#include <TopTools_MapOfShape.hxx>
#include <TopoDS.hxx>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/cad/model.h"

namespace waveport::cad {
namespace {

/// The search for a foot starts from the nearest of this many points, and takes up to so many steps.
constexpr int kRimStarts = 48, kRimSteps = 12;
/// It ends this near the foot, since the distance errs by the square of that.
constexpr double kNearRimFoot = 1e-9;

class RimCurve {
 public:
  RimCurve(const TopoDS_Edge& edge, TopoDS_Face face) : curve_(edge), face_(std::move(face)) {
    for (int start = 0; start < kRimStarts; ++start) {
      const double place = std::lerp(curve_.FirstParameter(), curve_.LastParameter(), (start + 0.5) / kRimStarts);
      starts_.emplace_back(place, curve_.Value(place));
    }
  }

  [[nodiscard]] std::pair<gp_XYZ, gp_XYZ> foot_of(const gp_Pnt& point) const {
    double place =
        std::ranges::min(starts_, {}, [&](const auto& start) { return start.second.SquareDistance(point); }).first;
    gp_Pnt foot;
    gp_Vec tangent;
    for (int step = 0;; ++step) {
      curve_.D1(place, foot, tangent);
      const double next = std::clamp(place + gp_Vec(foot, point).Dot(tangent) / tangent.SquareMagnitude(),
                                     curve_.FirstParameter(), curve_.LastParameter());
      if (step == kRimSteps || !(std::abs(next - place) * tangent.Magnitude() > kNearRimFoot)) break;
      place = next;
    }
    gp_Dir normal;
    BOPTools_AlgoTools3D::GetNormalToFaceOnEdge(curve_.Edge(), face_, place, normal);
    const gp_XYZ across = tangent.XYZ().Crossed(normal.XYZ());
    return {foot.XYZ(), across / std::max(across.Modulus(), kTiny)};
  }

 private:
  BRepAdaptor_Curve curve_;
  TopoDS_Face face_;
  std::vector<std::pair<double, gp_Pnt>> starts_;
};

}  // namespace

std::vector<Rim> rims_of(const domain::Cad& shape) {
  std::vector<Rim> rims;
  if (!shape.is_thin) return rims;
  TopTools_MapOfShape free;
  for (const TopoDS_Shape& edge : free_edges(piece_of(shape).shape)) free.Add(edge);
  for (const FacetedFace& face : piece_of(shape).faces) {
    for (const TopoDS_Shape& edge : parts_of(face.face, TopAbs_EDGE)) {
      if (!free.Contains(edge) || BRepAdaptor_Curve(TopoDS::Edge(edge)).GetType() == GeomAbs_Line) continue;
      const auto curve = std::make_shared<const RimCurve>(TopoDS::Edge(edge), face.face);
      rims.emplace_back([shape, curve](const domain::Point& point) {
        const auto [foot, normal] = curve->foot_of(point_in_model(shape, point));
        return std::pair(in_domain(shape, foot), shape.motion.turned(as_point(normal)));
      });
    }
  }
  return rims;
}

}  // namespace waveport::cad
