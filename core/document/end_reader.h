#pragma once

#include "core/document/materials/material_reader.h"
#include "core/document/shapes/shape_reader.h"

namespace waveport::domain {

/// Reads a document's ends into its domain, whose body has been read.
class EndReader {
 public:
  /// `mesh` is the domain's mesh file, if it has one.
  EndReader(Domain& domain, ShapeReader& shapes, MaterialReader& materials, MeshFile* mesh)
      : domain_(domain), shapes_(shapes), materials_(materials), mesh_(mesh) {}

  void read_end(const Node& item);

 private:
  [[nodiscard]] std::vector<std::string> opening_keys(const Node& item) const;
  void read_opening(const Fields& fields, End& end);
  void read_face(const Node& node, End& end);
  void read_space(const Node& item, const Fields& fields, End& end);

  Domain& domain_;
  ShapeReader& shapes_;
  MaterialReader& materials_;
  MeshFile* mesh_;
};

}  // namespace waveport::domain
