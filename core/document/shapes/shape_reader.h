#pragma once

#include "core/document/domain.h"
#include "core/document/values/fields.h"
#include "core/document/values/table_files.h"
#include "core/document/values/values.h"

namespace waveport::domain {

/// Reads the shapes of one document, and keeps them within the limit on their sides.
class ShapeReader {
 public:
  ShapeReader(Values& given, TableFiles& table_files, const CadFiles& files)
      : values(given), tables(table_files), files_(files) {}

  /// The one shape among the keys of `item`, less its `less`, and then repeated.
  [[nodiscard]] Shape shape(const Node& item, int dimension);
  [[nodiscard]] Section section(const Node& item);
  /// The `up` among `fields` for a section that faces `direction`. A round section needs none.
  [[nodiscard]] Point up(const Fields& fields, const Section& section, const Point& direction);
  [[nodiscard]] Shape cad(const Node& node);

  Values& values;
  TableFiles& tables;
  CadChoice::Role role = CadChoice::Role::kOther;  ///< Of the shape that is read next.
  std::vector<std::string> warnings;               ///< About the STEP files so far.

 private:
  [[nodiscard]] Shape repeated(const Shape& shape, const Node& node, int dimension);
  void count_sides(const Shape& shape, double copies);

  const CadFiles& files_;
  double sides_ = 0;
};

inline constexpr double kDegreesPerTurn = 360;

/// A key that names a shape, and how its value is read.
struct ShapeKind {
  std::string_view key;
  int dimension;
  Shape (*read)(const Node&, ShapeReader&);
};

/// That of this dimension, if the key names one in each. Null if it names none.
[[nodiscard]] const ShapeKind* kind_of(const Node& key, int dimension);

/// The keys that name or modify a shape, plane or solid, followed by `others`.
[[nodiscard]] std::vector<std::string> shape_keys(const std::vector<std::string>& others = {});

[[nodiscard]] bool names_a_solid(const Node& item);

}  // namespace waveport::domain
