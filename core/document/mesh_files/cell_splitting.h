#pragma once

#include "core/document/mesh_files/mesh_file.h"
#include "core/document/mesh_files/msh_elements.h"

namespace waveport::domain {

/// An element of any kind, with its nodes as indices into a mesh file's points.
struct AnyElement {
  ElementType type;
  MeshFile::Element element;
};

/// Sets the file's cells and facets, with those that are not simplices cut into simplices of exactly the same shape.
/// Points are added where those are curved.
///
/// A quadrilateral face is cut from its lowest node, and a cell is the cone from its lowest node over the faces that
/// lack it, so that neighbours agree.
void set_simplices(MeshFile& file, std::vector<AnyElement> cells, std::vector<AnyElement> facets);

}  // namespace waveport::domain
