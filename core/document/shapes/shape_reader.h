#pragma once

#include "core/document/domain.h"
#include "core/document/values/fields.h"
#include "core/document/values/values.h"

namespace waveport::domain {

/// Reads the shapes of one document, and keeps them within the limit on their sides.
class ShapeReader {
 public:
  /// `unit` is the document's, in metres.
  ShapeReader(Values& values, const CadFiles& files, std::optional<double> unit)
      : values_(values), files_(files), unit_(unit) {}

  /// The one shape among the keys of `item`, less its `less`, and then repeated.
  [[nodiscard]] Shape shape(const Node& item, int dimension);
  [[nodiscard]] Section section(const Node& item);
  /// The `up` among `fields` for a section that faces `direction`. A round section needs none.
  [[nodiscard]] Point up(const Fields& fields, const Section& section, const Point& direction);
  [[nodiscard]] Shape cad(const Node& node) const;
  [[nodiscard]] Values& values() { return values_; }

 private:
  [[nodiscard]] Shape repeated(const Shape& shape, const Node& node, int dimension);
  void count_sides(const Shape& shape, double copies);

  Values& values_;
  const CadFiles& files_;
  std::optional<double> unit_;
  double sides_ = 0;
};

}  // namespace waveport::domain
