#include "core/geometry/cad/gaps.h"

#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepExtrema_DistShapeShape.hxx>
#include <algorithm>
#include <tuple>

#include "core/common/disjoint_sets.h"
#include "core/common/numbers.h"
#include "core/geometry/cad/face_locator.h"

namespace waveport::cad {
namespace {

/// A narrower gap is a slip of the drawing. A wider one may be a sheet of metal.
constexpr double kSlipWidth = 3e-4;
/// Two faces look towards each other if the cosine between their normals is below minus this.
constexpr double kLeastFacing = 0.999;

using Faces = std::vector<FacetedFace>;

/// The boxes are grown to hold all of each face, and `margin` more.
std::vector<Faces> boxed_faces(const Shapes& solids, double margin) {
  std::vector<Faces> all;
  for (const TopoDS_Shape& solid : solids) {
    for (FacetedFace& face : all.emplace_back(facets_of(solid))) face.box.Enlarge(2 * kFacetSag + margin);
  }
  return all;
}

/// Narrows `gap` to the least distance between the faces of two solids, or until they touch.
void narrow(Gap& gap, const Faces& first, const Faces& second) {
  // Of boxes that are equally near, small ones go first, since their faces are the likeliest to touch.
  std::vector<std::tuple<double, double, int, int>> pairs;
  for (int i = 0; i < count(first); ++i) {
    for (int j = 0; j < count(second); ++j) {
      if (const double distance = first[i].box.Distance(second[j].box); distance < gap.width)
        pairs.emplace_back(distance, first[i].box.SquareExtent() + second[j].box.SquareExtent(), i, j);
    }
  }
  std::ranges::sort(pairs);
  for (const auto& [least, extent, i, j] : pairs) {
    if (least >= gap.width || gap.width <= kTouching) return;
    const BRepExtrema_DistShapeShape nearest(first[i].face, second[j].face);
    if (!nearest.IsDone() || nearest.Value() >= gap.width) continue;
    gap.width = nearest.Value();
    gap.place = (nearest.PointOnShape1(1).XYZ() + nearest.PointOnShape2(1).XYZ()) / 2;
  }
}

/// Narrows `gap` to the least height of a sample of one solid above a face of another that looks towards it.
void narrow_by_samples(Gap& gap, const Faces& sampled, const Faces& other) {
  std::vector<std::unique_ptr<FaceLocator>> locators(other.size());
  const Bnd_Box whole = box_of(other);
  for (const FacetedFace& face : sampled) {
    if (whole.IsOut(face.box)) continue;
    for (const auto& [point, normal] : FaceLocator(face).samples()) {
      for (int index = 0; index < count(other) && gap.width > kTouching; ++index) {
        if (other[index].box.IsOut(gp_Pnt(point))) continue;
        if (!locators[index]) locators[index] = std::make_unique<FaceLocator>(other[index]);
        const std::optional<FaceLocator::Foot> foot = locators[index]->foot_of(point, gap.width);
        if (!foot || foot->normal.Dot(normal) > -kLeastFacing) continue;
        gap.width = (point - foot->point).Dot(foot->normal);
        gap.place = (point + foot->point) / 2;
      }
    }
  }
}

}  // namespace

std::optional<Gap> parting_gap(const Shapes& solids) {
  const std::vector<Faces> faces = boxed_faces(solids, 0);
  DisjointSets pieces(count(solids));
  std::vector<Gap> gaps;
  // Pairs that are near go first. They join most of the pieces, and usually hold the gap.
  for (const double reach : {kSlipWidth, kInfinity}) {
    const auto is_bridged = [&](const Gap& gap) { return pieces.root(gap.first) == pieces.root(gap.second); };
    for (int second = 0; second < count(solids); ++second) {
      for (int first = 0; first < second; ++first) {
        Gap gap{first, second, reach};
        if (!is_bridged(gap)) narrow(gap, faces[first], faces[second]);
        if (gap.width <= kTouching) pieces.join(first, second);
        if (gap.width < reach) gaps.push_back(gap);
      }
    }
    std::erase_if(gaps, is_bridged);
    if (!gaps.empty()) return std::ranges::min(gaps, {}, &Gap::width);
  }
  return std::nullopt;
}

std::optional<Gap> hairline_gap(const Shapes& solids) {
  const std::vector<Faces> faces = boxed_faces(solids, kSlipWidth);
  for (int second = 0; second < count(solids); ++second) {
    for (int first = 0; first < second; ++first) {
      Gap gap{first, second, kSlipWidth};
      narrow_by_samples(gap, faces[first], faces[second]);
      narrow_by_samples(gap, faces[second], faces[first]);
      const auto fills_it = [&](const TopoDS_Shape& solid) {
        return BRepClass3d_SolidClassifier(solid, gap.place, kTouching / 2).State() == TopAbs_IN;
      };
      if (gap.width > kTouching && gap.width < kSlipWidth && std::ranges::none_of(solids, fills_it)) return gap;
    }
  }
  return std::nullopt;
}

}  // namespace waveport::cad
