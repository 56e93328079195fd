#pragma once

#include "core/document/materials/material_reader.h"
#include "core/document/shapes/shape_reader.h"

namespace waveport::domain {

/// The `name` among an item's fields, or else `otherwise`. `owner` is the item, for a message.
[[nodiscard]] std::string name_of(const Node& item, const Fields& fields, std::string_view owner,
                                  const std::string& otherwise);

/// Reads a document's sources and probes into its domain, whose ends have been read.
class SourceReader {
 public:
  /// `mesh` is the domain's mesh file, if it has one.
  SourceReader(Domain& domain, ShapeReader& shapes, MaterialReader& materials, MeshFile* mesh)
      : domain_(domain), shapes_(shapes), materials_(materials), mesh_(mesh) {}

  void read_source(const Node& item);
  void read_probe(const Node& item);

 private:
  [[nodiscard]] Point place(const Node& node, std::string_view what);
  void read_walls(const Node& item, const Fields& fields, Source& source);
  void read_strength(const Node& item, const Fields& fields, Source& source);

  Domain& domain_;
  ShapeReader& shapes_;
  MaterialReader& materials_;
  MeshFile* mesh_;
};

}  // namespace waveport::domain
