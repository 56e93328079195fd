#pragma once

#include "core/common/numbers.h"
#include "core/document/domain.h"
#include "core/document/materials/acoustics.h"
#include "core/document/values/fields.h"
#include "core/document/values/values.h"

namespace waveport::domain {

/// Reads the coefficients and walls of one document. It adds to the domain's linings, parts and frequency_ranges.
class MaterialReader {
 public:
  /// The domain must have its dimension and its wave speed. `fluid` is that key's value, or null; `unit` is in metres.
  MaterialReader(Values& values, Domain& domain, const Node* fluid, std::optional<double> unit);

  /// `part` is the name under which its loss is reported.
  [[nodiscard]] Wall wall(const Node& node, const std::string& part);
  /// Sets all of a region but its extent.
  void read_coefficients(const Node& item, const Fields& fields, const std::string& part, Region& region);
  /// Sets an end's filling and its wall.
  void read_medium(const Fields& fields, End& end);

 private:
  /// An expression, or a table.
  [[nodiscard]] Formula coefficient(const Node& node);
  [[nodiscard]] Complex constant(const Node& node);
  [[nodiscard]] std::vector<Formula> stiffness(const Node& node);
  [[nodiscard]] Formula impedance(const Node& node);
  [[nodiscard]] double share(const Node& node);
  /// For the material model that `node` names.
  [[nodiscard]] const Fluid& fluid_for(const Node& node);
  void read_porous(const Node& node, Region& region);
  [[nodiscard]] Wall lined(Lining lining, const Node& node, const std::string& part);
  [[nodiscard]] int part_named(const std::string& name);

  Values& values_;
  Domain& domain_;
  Fluid fluid_;
  bool has_judged_speed_ = false;
};

}  // namespace waveport::domain
