#include "core/geometry/cad/congruence.h"

#include <BRepAdaptor_Curve.hxx>
#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>
#include <GProp_PrincipalProps.hxx>
#include <ShapeAnalysis_Curve.hxx>
#include <TopoDS.hxx>
#include <algorithm>

#include "core/common/numbers.h"
#include "core/geometry/cad/face_locator.h"
#include "core/geometry/cad/model.h"

namespace waveport::cad {
namespace {

/// A rim is sampled at these shares of each of its spans. Five points fix a conic.
constexpr std::array kRimShares{0.04, 0.27, 0.46, 0.69, 0.93};
/// So many axes of faces are offered. More find a rare symmetry, but each is tried with every other.
constexpr int kMostAxes = 12;
/// Directions that differ by less are one.
constexpr double kSameDirection = 1e-6;

using Move = std::function<gp_XYZ(const gp_XYZ&)>;

std::optional<gp_Ax1> axis_of(const TopoDS_Face& face) {
  const BRepAdaptor_Surface surface(face, false);
  switch (surface.GetType()) {
    case GeomAbs_Plane:
      return surface.Plane().Axis();
    case GeomAbs_Cylinder:
      return surface.Cylinder().Axis();
    case GeomAbs_Cone:
      return surface.Cone().Axis();
    case GeomAbs_Torus:
      return surface.Torus().Axis();
    case GeomAbs_SurfaceOfRevolution:
      return surface.AxeOfRevolution();
    default:
      return std::nullopt;
  }
}

}  // namespace

/// Most motions fail at their first point, so each face is made ready only when it is needed.
struct Congruence::Faces {
  const Model::Piece& piece;
  bool is_thin;
  std::vector<std::unique_ptr<FaceLocator>> locators = decltype(locators)(piece.faces.size());
  int last = 0;  ///< The face that the last point landed on.

  FaceLocator& locator(int face) {
    if (!locators[face]) locators[face] = std::make_unique<FaceLocator>(piece.faces[face]);
    return *locators[face];
  }

  double distance_to_faces(const FaceLocator::Foot& moved, double slack) {
    for (int step = 0; step < count(locators); ++step) {
      const int face = (last + step) % count(locators);
      Bnd_Box box = piece.faces[face].box;
      box.Enlarge(4 * kFacetSag);
      if (box.IsOut(gp_Pnt(moved.point))) continue;
      const std::optional<FaceLocator::Foot> foot = locator(face).foot_of(moved.point, slack);
      if (!foot || (!is_thin && foot->normal.Dot(moved.normal) < 0)) continue;
      last = face;
      return (foot->point - moved.point).Modulus();
    }
    return kInfinity;
  }

  double misfit_of_faces(const Move& move, double slack) {
    double worst = 0;
    for (int face = 0; face < count(locators); ++face) {
      const std::vector<FaceLocator::Foot> samples = locator(face).samples();
      if (samples.empty()) return kInfinity;
      for (const auto& [point, normal] : samples) {
        worst = std::max(worst, distance_to_faces({move(point), move(point + normal) - move(point)}, slack));
        if (worst > slack) return worst;
      }
    }
    return worst;
  }

  /// A hole in a solid has faces of its own, but one in a surface has only its rim.
  [[nodiscard]] double misfit_of_rims(const Move& move, double slack) const {
    std::vector<Handle(BRepAdaptor_Curve)> rims;
    for (const TopoDS_Shape& edge : free_edges(piece.shape))
      rims.emplace_back(new BRepAdaptor_Curve(TopoDS::Edge(edge)));
    const auto distance_to_rims = [&](const gp_Pnt& point) {
      double least = kInfinity;
      for (int other = 0; other < count(rims) && least > slack; ++other) {
        gp_Pnt foot;
        double place = 0;
        ShapeAnalysis_Curve().Project(*rims[other], point, kRounding, foot, place, false);
        if (rims[other]->IsPeriodic()) {
          const double period = rims[other]->Period();
          place -= period * std::floor((place - rims[other]->FirstParameter()) / period);
        }
        place = std::clamp(place, rims[other]->FirstParameter(), rims[other]->LastParameter());
        least = std::min(least, rims[other]->Value(place).Distance(point));
      }
      return least;
    };
    double worst = 0;
    for (const Handle(BRepAdaptor_Curve) & rim : rims) {
      const std::vector<double> knots = knots_of(*rim);
      for (int span = 1; span < count(knots) && worst <= slack; ++span) {
        for (const double share : kRimShares)
          worst =
              std::max(worst, distance_to_rims(move(rim->Value(std::lerp(knots[span - 1], knots[span], share)).XYZ())));
      }
    }
    return worst;
  }
};

Congruence::Congruence(domain::Cad shape)
    : shape_(std::move(shape)), faces_(std::make_unique<Faces>(Faces{piece_of(shape_), shape_.is_thin})) {}

Congruence::~Congruence() = default;

std::optional<double> Congruence::misfit(const domain::Motion& motion, const domain::Cad& other, double slack) const {
  if (other.file->digest != shape_.file->digest || other.file->choice != shape_.file->choice ||
      other.is_thin != shape_.is_thin)
    return std::nullopt;
  const double length = shape_.scale * shape_.file->model->size;
  const Move move = [&](const gp_XYZ& point) { return point_in_model(other, motion(in_domain(shape_, point))); };
  try {
    double worst = faces_->misfit_of_faces(move, slack / length);
    if (shape_.is_thin && worst <= slack / length)
      worst = std::max(worst, faces_->misfit_of_rims(move, slack / length));
    return worst <= slack / length ? std::optional(worst * length) : std::nullopt;
  } catch (const Standard_Failure&) {
    return std::nullopt;
  }
}

bool Congruence::has_face_in(const domain::Point& point, const domain::Point& normal, double slack) const {
  return std::ranges::any_of(faces_->piece.faces, [&](const FacetedFace& face) {
    return std::ranges::all_of(face.nodes, [&](const gp_XYZ& node) {
      return std::abs(domain::dot(domain::difference(in_domain(shape_, node), point), normal)) < slack;
    });
  });
}

std::vector<Axis> likely_axes(const domain::Cad& shape) {
  const Model::Piece& piece = piece_of(shape);
  std::vector<gp_Ax1> axes;
  // The axis of a plane passes through no special point, so curved faces go first.
  for (const bool flat : {false, true}) {
    for (const FacetedFace& face : piece.faces) {
      const std::optional<gp_Ax1> axis = axis_of(face.face);
      if (axis && count(axes) < kMostAxes &&
          (BRepAdaptor_Surface(face.face, false).GetType() == GeomAbs_Plane) == flat &&
          std::ranges::none_of(axes, [&](const gp_Ax1& other) { return other.IsParallel(*axis, kSameDirection); }))
        axes.push_back(*axis);
    }
  }
  GProp_GProps mass;
  if (shape.is_thin) {
    BRepGProp::SurfaceProperties(piece.shape, mass);
  } else {
    BRepGProp::VolumeProperties(piece.shape, mass);
  }
  const GProp_PrincipalProps inertia = mass.PrincipalProperties();
  for (const gp_Vec& direction :
       {inertia.FirstAxisOfInertia(), inertia.SecondAxisOfInertia(), inertia.ThirdAxisOfInertia()})
    axes.emplace_back(mass.CentreOfMass(), direction);
  std::vector<Axis> result;
  result.reserve(axes.size());
  for (const gp_Ax1& axis : axes)
    result.push_back({in_domain(shape, axis.Location().XYZ()), shape.motion.turned(as_point(axis.Direction().XYZ()))});
  return result;
}

}  // namespace waveport::cad
