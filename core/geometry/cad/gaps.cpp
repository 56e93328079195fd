#include "core/geometry/cad/gaps.h"

#include <BRepBndLib.hxx>
#include <BRepExtrema_DistShapeShape.hxx>
#include <Bnd_Box.hxx>
#include <algorithm>
#include <tuple>

#include "core/common/disjoint_sets.h"
#include "core/common/numbers.h"

namespace waveport::cad {
namespace {

/// A narrower gap is a slip of the drawing. A wider one may be a sheet of metal.
constexpr double kSlipWidth = 3e-4;

struct BoxedFace {
  TopoDS_Shape face;
  Bnd_Box box;
};

std::vector<BoxedFace> boxed_faces(const TopoDS_Shape& solid) {
  std::vector<BoxedFace> faces;
  for (const TopoDS_Shape& face : parts_of(solid, TopAbs_FACE))
    BRepBndLib::Add(face, faces.emplace_back(BoxedFace{face}).box, false);
  return faces;
}

/// Narrows `gap` to the least distance between the faces of two solids, or until they touch.
void narrow(Gap& gap, const std::vector<BoxedFace>& first, const std::vector<BoxedFace>& second) {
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

}  // namespace

std::optional<Gap> find_gap(const Shapes& solids, bool are_parted) {
  std::vector<std::vector<BoxedFace>> faces;
  std::ranges::transform(solids, std::back_inserter(faces), boxed_faces);
  const auto pairs_within = [&](double reach, const auto& is_wanted) {
    std::vector<Gap> gaps;
    for (int second = 0; second < count(solids); ++second) {
      for (int first = 0; first < second; ++first) {
        Gap gap{first, second, reach};
        if (is_wanted(gap)) narrow(gap, faces[first], faces[second]);
        if (gap.width < reach) gaps.push_back(gap);
      }
    }
    std::ranges::stable_sort(gaps, {}, &Gap::width);
    return gaps;
  };
  std::vector<Gap> gaps = pairs_within(kSlipWidth, [](const Gap& /*gap*/) { return true; });
  DisjointSets pieces(count(solids));
  for (const Gap& gap : gaps) {
    if (gap.width <= kTouching) pieces.join(gap.first, gap.second);
  }
  std::erase_if(gaps, [](const Gap& gap) { return gap.width <= kTouching; });
  const auto is_between_pieces = [&](const Gap& gap) { return pieces.root(gap.first) != pieces.root(gap.second); };
  if (are_parted && std::ranges::none_of(gaps, is_between_pieces)) gaps = pairs_within(kInfinity, is_between_pieces);
  for (Gap& gap : gaps) gap.parts = are_parted && is_between_pieces(gap);
  std::ranges::stable_partition(gaps, &Gap::parts);
  return gaps.empty() ? std::nullopt : std::optional(gaps[0]);
}

}  // namespace waveport::cad
