#include "core/geometry/cad/step_reader.h"

#include <fmt/format.h>

#include <BRepBndLib.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <Bnd_Box.hxx>
#include <Interface_InterfaceModel.hxx>
#include <STEPConstruct_UnitContext.hxx>
#include <STEPControl_Reader.hxx>
#include <StepBasic_ConversionBasedUnitAndLengthUnit.hxx>
#include <StepBasic_MeasureWithUnit.hxx>
#include <StepBasic_Product.hxx>
#include <StepBasic_ProductDefinition.hxx>
#include <StepBasic_ProductDefinitionFormation.hxx>
#include <StepBasic_SiUnit.hxx>
#include <StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx.hxx>
#include <StepGeom_GeometricRepresentationContextAndGlobalUnitAssignedContext.hxx>
#include <StepRepr_GlobalUnitAssignedContext.hxx>
#include <StepShape_ManifoldSolidBrep.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>
#include <algorithm>
#include <map>
#include <sstream>

#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/common/text.h"
#include "core/geometry/cad/step_text.h"

namespace waveport::cad {
namespace {

/// A unit may be defined by another through so many steps. The limit ends a circle of definitions.
constexpr int kMostUnitSteps = 8;
/// Loose faces whose edges are this near are sewn together.
constexpr double kSewing = 1e-6;

/// 0 for a unit that is no length. A unit such as the foot is a factor times another unit, and its name does not count.
double metres_in(const Handle(StepBasic_NamedUnit) & unit, int steps = 0) {
  if (const auto metric = Handle(StepBasic_SiUnit)::DownCast(unit); !metric.IsNull()) {
    if (metric->Name() != StepBasic_sunMetre) return 0;
    return metric->HasPrefix() ? STEPConstruct_UnitContext::ConvertSiPrefix(metric->Prefix()) : 1;
  }
  const auto derived = Handle(StepBasic_ConversionBasedUnit)::DownCast(unit);
  if (derived.IsNull() || steps == kMostUnitSteps) return 0;
  const Handle(Standard_Transient) given = derived->ConversionFactor();  // OpenCASCADE 8 gives it no narrower type.
  const auto factor = Handle(StepBasic_MeasureWithUnit)::DownCast(given);
  return factor.IsNull() ? 0 : factor->ValueComponent() * metres_in(factor->UnitComponent().NamedUnit(), steps + 1);
}

Handle(StepRepr_GlobalUnitAssignedContext) units_in(const Handle(Standard_Transient) & entity) {
  using Full = StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx;
  using Short = StepGeom_GeometricRepresentationContextAndGlobalUnitAssignedContext;
  if (const auto full = Handle(Full)::DownCast(entity); !full.IsNull()) return full->GlobalUnitAssignedContext();
  if (const auto brief = Handle(Short)::DownCast(entity); !brief.IsNull()) return brief->GlobalUnitAssignedContext();
  return {};
}

/// Makes each unit of length a plain multiple of the metre, since OpenCASCADE takes one that is defined by another
/// derived unit for a millimetre. Returns that of the first geometry, or 0. Others, as of a density, do not count.
double resolve_units(const Interface_InterfaceModel& model) {
  const Handle(StepBasic_SiUnit) metre = new StepBasic_SiUnit;
  metre->Init(false, StepBasic_spMilli, StepBasic_sunMetre);
  StepBasic_Unit base;
  base.SetValue(metre);
  double first = 0;
  for (int index = 1; index <= model.NbEntities(); ++index) {
    const Handle(StepRepr_GlobalUnitAssignedContext) context = units_in(model.Value(index));
    for (int which = 1; !context.IsNull() && !context->Units().IsNull() && which <= context->NbUnits(); ++which) {
      const double metres = metres_in(context->UnitsValue(which));
      if (!(metres > 0 && std::isfinite(metres))) continue;
      // The product of two factors is rounded back, so that an inch is exactly the 0.0254 of a document.
      if (first == 0) first = std::stod(fmt::format("{:.14g}", metres));
      if (const auto derived = Handle(StepBasic_ConversionBasedUnit)::DownCast(context->UnitsValue(which))) {
        const Handle(StepBasic_MeasureWithUnit) factor = new StepBasic_MeasureWithUnit;
        factor->SetValueComponent(metres);
        factor->SetUnitComponent(base);
        derived->SetConversionFactor(factor);
      }
    }
  }
  return first;
}

std::string name_in(const Handle(TCollection_HAsciiString) & text) {
  const std::string name = text.IsNull() ? "" : printable(text->ToCString(), kShownTextBytes);
  return name == "NONE" || name.find_first_not_of(' ') == std::string::npos ? "" : name;
}

/// Lists the solids of `whole`, which the reader has made, with their names but not yet their shapes.
void name_solids(const STEPControl_Reader& reader, const TopoDS_Shape& whole, StepContents& contents) {
  struct Names {
    std::string body, part;
    std::size_t part_size = 0;
  };
  std::map<const TopoDS_TShape*, Names> names;  // The copies of a part share it.
  const Handle(Transfer_TransientProcess) process = reader.WS()->TransferReader()->TransientProcess();
  const Handle(Interface_InterfaceModel) model = reader.Model();
  for (int index = 1; index <= model->NbEntities(); ++index) {
    const auto body = Handle(StepShape_ManifoldSolidBrep)::DownCast(model->Value(index));
    const auto part = Handle(StepBasic_ProductDefinition)::DownCast(model->Value(index));
    if (body.IsNull() && (part.IsNull() || part->Formation().IsNull() || part->Formation()->OfProduct().IsNull()))
      continue;
    const Shapes solids = parts_of(TransferBRep::ShapeResult(process, model->Value(index)), TopAbs_SOLID);
    if (!body.IsNull() && solids.empty()) ++contents.unread_solids;
    for (const TopoDS_Shape& solid : solids) {
      Names& known = names[solid.TShape().get()];
      if (!body.IsNull()) {
        known.body = name_in(body->Name());
      } else if (known.part_size == 0 || solids.size() < known.part_size) {  // An assembly holds it too.
        known.part = name_in(part->Formation()->OfProduct()->Name());
        known.part_size = solids.size();
      }
    }
  }
  for (const TopoDS_Shape& solid : parts_of(whole, TopAbs_SOLID))
    contents.solids.push_back({solid, names[solid.TShape().get()].body, names[solid.TShape().get()].part});
}

Shapes loose_faces(const TopoDS_Shape& whole, double factor) {
  Shapes faces;
  for (TopExp_Explorer face(whole, TopAbs_FACE, TopAbs_SOLID); face.More(); face.Next())
    faces.push_back(face.Current());
  if (faces.empty()) return faces;
  BRepBuilderAPI_Sewing sewing(kSewing);
  sewing.Add(scaled(compound_of(faces), factor));
  sewing.Perform();
  return parts_of(sewing.SewedShape(), TopAbs_FACE);
}

}  // namespace

StepContents read_step(std::string_view bytes) {
  // OpenCASCADE converts every file to millimetres, and takes one with no unit to be in them.
  constexpr double kImportedUnit = 1e-3;
  check_step_text(bytes);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);  // An editor may have added it.
  std::istringstream stream{std::string(bytes)};
  STEPControl_Reader reader;
  if (reader.ReadStream("file", stream) != IFSelect_RetDone)
    throw InvalidInput("it is damaged, and OpenCASCADE cannot read it; export it again");
  StepContents contents{.unit = resolve_units(*reader.Model())};
  reader.TransferRoots();
  const TopoDS_Shape whole = reader.OneShape();
  Bnd_Box box;
  BRepBndLib::Add(compound_of(parts_of(whole, TopAbs_FACE)), box);
  if (box.IsVoid() || box.IsOpen())
    throw InvalidInput("it holds no closed solid and no bounded surface; export the air in the guide as a solid");
  const gp_XYZ sides = box.CornerMax().XYZ() - box.CornerMin().XYZ();
  // A power of two loses no digits.
  const double size = std::exp2(std::round(std::log2(std::max({sides.X(), sides.Y(), sides.Z()}))));
  contents.size = contents.unit > 0 ? size * kImportedUnit / contents.unit : size;
  name_solids(reader, whole, contents);
  for (StepContents::Solid& solid : contents.solids) solid.shape = scaled(solid.shape, 1 / size);
  contents.surfaces = loose_faces(whole, 1 / size);
  return contents;
}

}  // namespace waveport::cad
