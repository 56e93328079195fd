#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/domain/mesh_file.h"
#include "core/domain/shapes.h"

namespace waveport::domain {

/// n·a∇u + αu = 0, or u = 0. Neumann is α = 0.
struct Wall {
  bool dirichlet = false;
  double robin = 0;  ///< α, in 1/length.

  bool operator==(const Wall&) const = default;
};

/// What a part of the document covers: a shape, or a physical group of the mesh file by its number.
struct Extent {
  std::optional<Shape> shape;
  int group = 0;
  int line = 0;  ///< For messages. No part of the identity.
};

struct Obstacle {
  Extent extent;
  Wall wall;
};

/// Sets the coefficients of −∇·(a∇u) + V u = λ b u that it names.
struct Region {
  Extent extent;
  std::optional<Expression> potential;
  std::optional<Expression> density;
  std::vector<Expression> stiffness;  ///< None, a scalar, or a matrix row by row.
};

/// A half-infinite strip or cylinder. With a mesh file only `name`, `group` and `up` are given. So it is with a `face`,
/// until a worker has found it.
struct End {
  std::string name;
  Point at{};
  Point direction{};        ///< A unit vector, outward.
  double width = 0;         ///< In the plane.
  Section section;          ///< In 3-D.
  std::optional<Point> up;  ///< A unit vector; perpendicular to `direction` where that is given.
  int group = 0;
  int line = 0;
  std::optional<Point> face;  ///< A point of the body's flat face that it continues.
};

/// A waveguide with every parameter replaced by its value: the union of `body` and `ends`, less `obstacles`.
struct Domain {
  int dimension = 2;
  std::vector<Extent> body;
  std::vector<Obstacle> obstacles;  ///< With a mesh file, its `boundaries`.
  std::vector<Region> regions;
  std::vector<End> ends;
  Wall wall;
  std::optional<double> wave_speed;
  std::shared_ptr<const MeshFile> mesh;  ///< Already scaled.
  bool ignores_symmetry = false;         ///< Whether a solid is solved whole, though it has an axis or mirrors.
  std::map<std::string, double> parameters;
  std::vector<std::string> warnings;  ///< Likely mistakes in the document. No part of the identity.

  double size = 1;  ///< D: the largest side of the box around the shapes and the ends' openings.
  Point center{};   ///< Of that box.
  /// Equal for documents that differ only in spacing, key order, comments, encoding or the spelling of numbers.
  std::string identity;
};

/// Sets the size, the centre and the identity from the rest.
void complete(Domain& domain);

/// The attached STEP file of a name; null if there is none. Throws InvalidInput for one that cannot be used.
using CadFiles = std::function<std::shared_ptr<const CadFile>(const std::string& name)>;

/// A domain as a request gives it.
struct Source {
  std::string document;
  std::map<std::string, double> parameters;  ///< Override the document's defaults.
  std::string mesh;                          ///< The bytes of the file that `mesh.file` names.
  std::string label;                         ///< The name of the user's file, for messages.
  CadFiles cad_files;
  bool ignores_symmetry = false;
};

/// Throws InvalidInput, with the line and the cause, or LimitExceeded.
[[nodiscard]] Domain read_domain(const Source& source);

}  // namespace waveport::domain
