#include "core/geometry/cad/survey.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <BRepAlgoAPI_Common.hxx>
#include <BRepAlgoAPI_Cut.hxx>
#include <BRepClass3d_SolidClassifier.hxx>
#include <algorithm>

#include "core/common/digest.h"
#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/geometry/cad/gaps.h"
#include "core/geometry/cad/hollow.h"
#include "core/geometry/cad/hollowness.h"
#include "core/geometry/cad/model.h"
#include "core/geometry/cad/step_reader.h"

namespace waveport::cad {
namespace {

using Role = domain::CadChoice::Role;

/// A message lists at most so many solids or openings. `show` lists all.
constexpr int kMostListed = 6;
/// A coordinate below this is rounding, and is shown as 0.
constexpr double kShownAsZero = 1e-9;

template <typename Operation>
void perform(Operation& operation, const Shapes& arguments, const Shapes& tools) {
  operation.SetArguments(list_of(arguments));
  operation.SetTools(list_of(tools));
  operation.SetNonDestructive(true);
  operation.Build();
  if (operation.HasErrors()) throw SolveFailed("OpenCASCADE could not intersect a STEP file's surfaces and solids");
}

/// Those that reach into the solids, and do not only lie on their skin.
Shapes surfaces_within(const TopoDS_Shape& solids, Shapes surfaces) {
  if (surfaces.empty()) return surfaces;
  BRepAlgoAPI_Common common;
  perform(common, surfaces, parts_of(solids, TopAbs_SOLID));
  const Shapes pieces = parts_of(common.Shape(), TopAbs_FACE);
  if (pieces.empty()) return {};
  BRepAlgoAPI_Cut cut;
  perform(cut, {compound_of(pieces)}, {compound_of(parts_of(solids, TopAbs_FACE))});
  std::erase_if(surfaces, [&](const TopoDS_Shape& surface) {
    if (common.IsDeleted(surface)) return true;
    const TopTools_ListOfShape parts = common.Modified(surface);
    return parts.IsEmpty()
               ? cut.IsDeleted(surface)
               : std::all_of(parts.begin(), parts.end(), [&](const auto& part) { return cut.IsDeleted(part); });
  });
  return surfaces;
}

std::string listing(std::vector<std::string> items) {
  if (const int more = count(items) - kMostListed; more > 0) {
    items.resize(kMostListed);
    items.push_back(fmt::format("and {} more", more));
  }
  return fmt::format("{}", fmt::join(items, ", "));
}

class Surveyor {
 public:
  Surveyor(std::string_view bytes, const domain::CadChoice& choice)
      : contents_(read_step(bytes)),
        choice_(choice),
        length_(contents_.size * (choice.metres > 0 && contents_.unit > 0 ? contents_.unit / choice.metres : 1)),
        file_{.digest = digest(bytes), .choice = choice, .unit = contents_.unit} {}

  domain::CadFile survey() {
    model_.size = contents_.size;
    list_solids();
    if (contents_.unread_solids > 0)
      warn(
          fmt::format("{} of its solids could not be closed; repair it, and export it again", contents_.unread_solids));
    if (choice_.fluid_at) {
      take_hollow();
    } else {
      take_solids();
    }
    for (Model::Piece* piece : {&model_.solids, &model_.surfaces}) piece->faces = facets_of(piece->shape);
    Bnd_Box box = box_of(model_.solids.faces);
    box.Add(box_of(model_.surfaces.faces));
    if (box.IsVoid()) throw InvalidInput("its faces cannot be meshed; repair it, and export it again");
    file_.low = as_point(box.CornerMin().XYZ() * model_.size);
    file_.high = as_point(box.CornerMax().XYZ() * model_.size);
    file_.has_surfaces = !model_.surfaces.faces.empty();
    file_.model = std::make_shared<const Model>(std::move(model_));
    return std::move(file_);
  }

 private:
  void warn(std::string text) { file_.warnings.push_back(std::move(text)); }

  [[nodiscard]] std::string place_of(const gp_XYZ& point) const {
    domain::Point shown = as_point(point);
    for (double& coordinate : shown) coordinate = std::abs(coordinate) < kShownAsZero ? 0 : coordinate * length_;
    return fmt::format("({:.6g})", fmt::join(shown, ", "));
  }

  [[nodiscard]] std::string title_of(int solid) const {
    const std::string& name = model_.listed[solid].name;
    return name.empty() ? std::to_string(solid + 1) : fmt::format("{} {}", solid + 1, in_quotes(name));
  }

  [[nodiscard]] std::string all_solids() const {
    std::vector<std::string> items;
    items.reserve(model_.listed.size());
    for (const ListedSolid& solid : model_.listed) {
      items.push_back(fmt::format("{} (volume {:.4g}{})", title_of(count(items)), solid.volume,
                                  solid.looks_like_a_wall ? ", like a wall" : ""));
    }
    return listing(items);
  }

  void list_solids() {
    for (const StepContents::Solid& solid : contents_.solids) {
      const std::vector<FacetedFace> skin = facets_of(solid.shape);
      const double volume = volumes_.emplace_back(volume_of(solid.shape));
      const Bnd_Box box = box_of(skin);
      if (box.IsVoid()) throw InvalidInput("its faces cannot be meshed; repair it, and export it again");
      // Programs give the bodies of different parts one name, such as Body1.
      const auto bodies = std::ranges::count(contents_.solids, solid.body, &StepContents::Solid::body);
      const auto parts = std::ranges::count(contents_.solids, solid.part, &StepContents::Solid::part);
      const bool by_part = solid.body.empty() || (!solid.part.empty() && parts < bodies);
      model_.listed.push_back({by_part ? solid.part : solid.body, volume * std::pow(length_, 3),
                               as_point(box.CornerMin().XYZ() * length_), as_point(box.CornerMax().XYZ() * length_),
                               choice_.solids.empty(), looks_like_a_wall(skin, volume)});
    }
    for (const std::string& word : choice_.solids) pick(word);
    for (int index = 0; index < count(model_.listed); ++index) {
      if (!model_.listed[index].is_taken) continue;
      taken_.push_back(contents_.solids[index].shape);
      numbers_.push_back(index);
    }
  }

  /// A number goes before a name, and a name takes every solid that has it.
  void pick(const std::string& word) {
    for (int index = 0; index < count(model_.listed); ++index) {
      if (word != std::to_string(index + 1)) continue;
      model_.listed[index].is_taken = true;
      return;
    }
    bool is_found = false;
    for (int index = 0; index < count(model_.listed); ++index) {
      for (const std::string& name : {contents_.solids[index].body, contents_.solids[index].part}) {
        if (!name.empty() && lower_case(name) == lower_case(word)) is_found = model_.listed[index].is_taken = true;
      }
    }
    if (!is_found)
      throw InvalidInput(fmt::format("it has no solid {}; it has {}", in_quotes(word),
                                     model_.listed.empty() ? "only surfaces" : all_solids()));
  }

  [[nodiscard]] std::string text_of(const Gap& gap) const {
    return fmt::format("its solids {} and {} do not touch: there is a gap of {:.3g} at {}",
                       title_of(numbers_[gap.first]), title_of(numbers_[gap.second]), gap.width * length_,
                       place_of(gap.place));
  }

  void take_hollow() {
    const gp_Pnt point(as_xyz(*choice_.fluid_at) / length_);
    for (int index = 0; index < count(taken_); ++index) {
      if (BRepClass3d_SolidClassifier(taken_[index], point, kTouching).State() == TopAbs_OUT) continue;
      throw InvalidInput(
          fmt::format("'fluid_at' lies in its solid {}, and not in a hollow; move the point, or if that solid is the "
                      "fluid, give `solids: [{}]` in its place",
                      title_of(numbers_[index]), numbers_[index] + 1));
    }
    const TopoDS_Shape wall = joined(taken_);
    const std::optional<Hollow> hollow = hollow_at(wall, contents_.surfaces, point);
    std::optional<Gap> gap = hairline_gap(taken_);
    if (!gap && !hollow && parts_of(wall, TopAbs_SOLID).size() > 1) gap = parting_gap(taken_);
    if (!hollow) {
      throw InvalidInput(fmt::format("no hollow holds 'fluid_at', {}: {}", place_of(point.XYZ()),
                                     gap ? "the point is outside the wall, or the wall leaks, for " + text_of(*gap)
                                         : "the point is outside the wall, or the wall has a slit, or an opening "
                                           "whose rim is not flat"));
    }
    if (gap) warn(text_of(*gap));
    model_.solids.shape = hollow->solid;
    model_.surfaces.shape = compound_of(choice_.role == Role::kBody ? hollow->thin_walls : Shapes{});
    file_.volume = volume_of(hollow->solid) * std::pow(model_.size, 3);
    std::vector<std::string> places;
    for (const gp_XYZ& opening : hollow->openings) places.push_back(place_of(opening));
    file_.openings = count(places);
    file_.opening_places = listing(places);
  }

  void take_solids() {
    for (const int index : numbers_) file_.volume += volumes_[index] * std::pow(model_.size, 3);
    if (!(file_.volume > 0) && (choice_.role != Role::kObstacle || !taken_.empty()))
      throw InvalidInput(
          "it holds no closed solid; export the air in the guide as a solid, or if these surfaces enclose the air, "
          "give a point of it as 'fluid_at'");
    model_.solids.shape = choice_.role == Role::kBody ? joined(taken_) : compound_of(taken_);
    if (choice_.role == Role::kBody) check_fluid();
    const Shapes surfaces = choice_.role == Role::kBody       ? surfaces_within(model_.solids.shape, contents_.surfaces)
                            : choice_.role == Role::kObstacle ? contents_.surfaces
                                                              : Shapes{};
    model_.surfaces.shape = compound_of(surfaces);
    if (const int left = count(contents_.surfaces) - count(surfaces); left > 0) {
      warn(fmt::format("{} of its surfaces {} left out, since {}", left, left == 1 ? "is" : "are",
                       choice_.role == Role::kBody ? "only those that reach into its solids are thin walls"
                                                   : "only a body or an obstacle has thin walls"));
    }
  }

  /// A user who names the solids has said that they are the fluid.
  void check_fluid() {
    std::optional<Gap> gap;
    if (parts_of(model_.solids.shape, TopAbs_SOLID).size() > 1) gap = parting_gap(taken_);
    if (gap) file_.parting = text_of(*gap);
    if (!gap) gap = hairline_gap(taken_);
    if (gap) warn(text_of(*gap));
    if (!choice_.solids.empty()) return;
    if (count(taken_) > 1) {
      warn(
          fmt::format("its {} solids are all taken as fluid: {}. Name those that are under 'solids', or if the file "
                      "is the wall, give a point of the air as 'fluid_at'",
                      count(taken_), all_solids()));
    } else if (model_.listed[0].looks_like_a_wall) {
      warn(
          "it looks like a wall, but is taken as the fluid. For the air that it encloses, give a point of that as "
          "'fluid_at'; if it is the fluid, say so with `solids: [1]`");
    }
  }

  const StepContents contents_;
  const domain::CadChoice& choice_;
  const double length_;  ///< What a length of 1 in the shapes is in the document.
  domain::CadFile file_;
  Model model_;
  std::vector<double> volumes_;  ///< Of each solid.
  Shapes taken_;
  std::vector<int> numbers_;  ///< The place in the file of each solid that is taken.
};

}  // namespace

domain::CadFile survey_step(std::string_view bytes, const domain::CadChoice& choice) {
  try {
    return Surveyor(bytes, choice).survey();
  } catch (const Standard_Failure& failure) {
    throw SolveFailed(fmt::format("OpenCASCADE failed on a STEP file: {}", failure.GetMessageString()));
  }
}

const std::vector<ListedSolid>& solids_in(const domain::CadFile& file) { return file.model->listed; }

void lend_copy(const domain::Cad& shape, double scale, const std::function<void(const void*)>& take) {
  const TopoDS_Shape copy = scaled(piece_of(shape).shape, scale * shape.scale * shape.file->model->size);
  take(&copy);
}

}  // namespace waveport::cad
