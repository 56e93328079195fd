#pragma once

#include "core/document/shapes/shape_reader.h"

namespace waveport::domain {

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
