#pragma once

#include "core/common/numbers.h"
#include "core/document/domain.h"
#include "core/document/materials/acoustics.h"
#include "core/document/materials/table_reader.h"
#include "core/document/values/fields.h"
#include "core/document/values/values.h"

namespace waveport::domain {

/// Reads the coefficients and walls of one document. It adds to the domain's linings, parts and frequency_ranges.
class MaterialReader {
 public:
  /// Gives the temperature of an item's gas over the fluid's.
  using Warming = std::function<Formula()>;

  /// Reads the `wave_speed` and the `fluid` among the document's keys. The domain must have its dimension.
  MaterialReader(Values& values, TableFiles& files, Domain& domain, const Fields& top);

  /// `part` is the name under which its loss is reported.
  [[nodiscard]] Wall wall(const Node& node, const std::string& part, const Warming& gas = [] { return 1.0; });
  /// Sets all of a region but its extent.
  void read_coefficients(const Node& item, const Fields& fields, const std::string& part, const Warming& gas,
                         Region& region);
  /// Sets an end's filling and its wall.
  void read_medium(const Fields& fields, End& end);
  [[nodiscard]] Load load(const Node& node);
  /// A `temperature` over the fluid's. One that varies is checked on the outline of the extent.
  [[nodiscard]] Formula warming(const Node& node, const Extent& extent);
  /// A source's formula in the frequency. The range of a table goes to `ranges`, since it bounds no solve.
  [[nodiscard]] Formula strength(const Node& node, std::vector<FrequencyRange>& ranges);
  /// The fluid, for the model that `node` names.
  [[nodiscard]] const Fluid& fluid_for(const Node& node, bool uses_viscosity = true);

 private:
  void read_fluid(const Node& node);
  /// In kelvin.
  [[nodiscard]] Formula temperature(const Node& node, const std::vector<Point>& places);
  /// That of the fluid, or else of air with its wave speed.
  [[nodiscard]] double kelvin() const;
  /// The factor of k in the laws of a warm gas.
  [[nodiscard]] Formula thinning_of(const Formula& warmth) const;
  /// An expression, or a table.
  [[nodiscard]] TableLaw law(const Node& node, Tabulated what);
  [[nodiscard]] Formula coefficient(const Node& node) { return law(node, Tabulated::kCoefficient).formula; }
  [[nodiscard]] std::vector<Formula> stiffness(const Node& node);
  [[nodiscard]] Formula impedance(const Node& node, bool is_sheet, bool may_vanish = false);
  /// The same over ρc. `unit` is that key's value, or null.
  [[nodiscard]] TableLaw normalised(TableLaw given, const Node* unit, const Node& node);
  [[nodiscard]] double share(const Node& node);
  /// The fluid's scales, for the material model that `node` names.
  void require_scales(const Node& node) const;
  [[nodiscard]] PorousLaws porous(const Node& node, int line, double factor);
  [[nodiscard]] PorousLaws narrow(const Node& node);
  /// Its admittance α.
  [[nodiscard]] Formula perforated(const Node& node, const Formula& warmth);
  /// Adds the warning of a slip, unless it is empty.
  void warn(const Node& node, const std::string& slip);
  [[nodiscard]] Wall lined(Lining lining, const Node& node, const std::string& part);
  [[nodiscard]] int part_named(const std::string& name);

  Values& values_;
  TableFiles& files_;
  Domain& domain_;
  Fluid fluid_;
  bool has_density_ = false, has_viscosity_ = false;  ///< Whether the document gives them.
  bool has_warned_of_fluid_ = false;
};

}  // namespace waveport::domain
