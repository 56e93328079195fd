#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/document/mesh_files/mesh_file.h"
#include "core/document/shapes/shapes.h"

namespace waveport::domain {

/// n·a∇u + αu = 0, or u = 0. Neumann is α = 0.
struct Wall {
  bool dirichlet = false;
  double robin = 0;       ///< α, in 1/length.
  int lining = -1;        ///< One of the domain's, which takes the place of α.
  bool is_sheet = false;  ///< Whether that lining joins the guide on its two sides.
  bool is_metal = false;  ///< Whether that lining is a conductor, which an end continues as a perfect one.

  bool operator==(const Wall&) const = default;
};

/// A wall that absorbs, or that varies with frequency. It adds ∫ α u v + β ∇u·∇v to the weak form, with the gradients
/// taken along it. A sheet has the guide on both sides, and adds ∫ α [u][v] of the jumps across it.
struct Lining {
  Formula admittance;                 ///< α, in 1/length.
  std::optional<Formula> tangential;  ///< β, in length.
  bool is_sheet = false;
  int part = 0;
  double layer = 0;  ///< The thickness of its viscous layer, times √k.
  int line = 0;
};

/// The frequencies at which a law holds, as values of k. No part of the identity.
struct FrequencyRange {
  std::string model;  ///< Empty for a table, which has no values beyond them.
  double low, high;
  int line;
};

/// What a part of the document covers: a shape, or a physical group of the mesh file by its number.
struct Extent {
  std::optional<Shape> shape;
  int group = 0;
  int line = 0;  ///< For messages. No part of the identity.
  int end = -1;  ///< In place of those: this end, from its reference plane on.
};

struct Obstacle {
  Extent extent;
  Wall wall;
  bool is_implied = false;  ///< Whether it is the surfaces of a STEP file that another item names.
  int source = -1;          ///< Among the `boundaries`: the source that moves the walls within it, which it leaves be.
};

/// Sets the coefficients of −∇·(a∇u) + V u = λ b u that it names.
struct Region {
  Extent extent;
  std::optional<Formula> potential;
  std::optional<Formula> density;
  std::vector<Formula> stiffness;       ///< None, a scalar, or a matrix row by row.
  std::optional<Formula> loss_tangent;  ///< Multiplies the density so far by 1 + i times itself.
  int part = -1;                        ///< If it has a law.

  /// Whether it leaves nothing of an earlier region where the two overlap.
  [[nodiscard]] bool hides(const Region& earlier) const {
    return (potential || !earlier.potential) && (density || !(earlier.density || earlier.loss_tangent)) &&
           (!stiffness.empty() || earlier.stiffness.empty());
  }
};

/// The constants a, b and V of the medium in an end.
struct Filling {
  double stiffness = 1, density = 1, potential = 0;

  bool operator==(const Filling&) const = default;
};

/// What closes an end at its reference plane.
struct Load {
  enum class Kind { kRigid, kImpedance, kFlanged, kUnflanged };

  Kind kind = Kind::kRigid;
  Formula impedance;                             ///< ζ, over that of the end's first mode.
  std::vector<FrequencyRange> frequency_ranges;  ///< Of its table, if it has one.
  int line = 0;

  [[nodiscard]] bool is_mouth() const { return kind == Kind::kFlanged || kind == Kind::kUnflanged; }
};

/// A half-infinite strip or cylinder, or free space. With a mesh file only `name`, `group` and `up` are given. So it is
/// with a `face`, until a worker has found it.
struct End {
  /// A cusp is a strip of the hyperbolic plane. A half space lies before the wall through `at`, in its `direction`.
  enum class Kind { kStraight, kCusp, kHalfSpace, kWholeSpace };

  std::string name;
  Point at{};
  Point direction{};        ///< A unit vector, outward.
  double width = 0;         ///< In the plane.
  Section section;          ///< In 3-D.
  std::optional<Point> up;  ///< A unit vector; perpendicular to `direction` where that is given.
  int group = 0;
  int line = 0;
  std::optional<Point> face;  ///< A point of the body's flat face that it continues.
  Filling filling;            ///< Unless it is empty, it is also one of the domain's first regions.
  std::optional<Wall> wall;   ///< Of its sides, if it has its own.
  Kind kind = Kind::kStraight;
  Ball core{};  ///< Of a space: it holds all that scatters there. It follows from the rest; see spaces.h.
  /// Only a system's ends have one, since its parts are solved with their ends open.
  std::optional<Load> load;

  /// Whether waves come in by its channels.
  [[nodiscard]] bool is_guide() const { return !is_space() && !load; }
  [[nodiscard]] bool is_space() const { return kind == Kind::kHalfSpace || kind == Kind::kWholeSpace; }
  /// What a message calls its `face`. That of a Face is a point of a list.
  [[nodiscard]] std::string face_name() const { return name.empty() ? "this point" : "this end's 'face'"; }
  /// The wall of its sides, where the guide's would be `continued`. An end is lossless.
  [[nodiscard]] Wall side_wall(const Wall& continued) const {
    return wall.value_or(continued.lining < 0 ? continued : Wall{.dirichlet = continued.is_metal});
  }
  /// The same as its transverse modes see it, since n·a∇u + αu = 0 is divided by a.
  [[nodiscard]] Wall mode_wall(const Wall& continued) const {
    const Wall side = side_wall(continued);
    return {side.dirichlet, side.robin / filling.stiffness};
  }
};

/// A flat face of the body that is left open to a whole space, or a flat face that a source moves. A worker places it
/// as it does an end, with its `direction` out of the guide.
struct Face : End {
  int source = -1;
};

/// A point with strength · δ on the right side of the equation, or walls that have n·a∇u = strength. Those walls are
/// given by one of the domain's `boundaries` or `faces`, or by a group of its mesh file.
struct Source {
  std::optional<Point> at;
  int group = 0;
  // The rest is no part of the identity.
  std::string name;
  Formula strength;
  std::vector<FrequencyRange> frequency_ranges;  ///< Of its table, if it has one.
  int line = 0;
};

/// A place at which the field is wanted.
struct Probe {
  std::string name;
  Point at{};
  int line = 0;
  int part = 0;  ///< In a system, the part in whose coordinates it is.
};

struct System;

/// A waveguide with every parameter replaced by its value: the union of `body` and `ends`, less `obstacles`.
///
/// A file with parts or loads has a `system` in place of shapes. Its ends, sources, probes and lossy parts are then
/// those of the whole.
struct Domain {
  int dimension = 2;
  std::vector<Extent> body;
  std::vector<Obstacle> obstacles;  ///< With a mesh file, its `boundaries`.
  std::vector<Region> regions;
  std::vector<Obstacle> boundaries;  ///< Closed shapes that give their walls to all the walls within them.
  std::vector<End> ends;
  std::vector<Face> faces;
  std::vector<Source> sources;
  std::vector<Probe> probes;  ///< No part of the identity.
  /// If any source is a velocity, so that u is in pascals: the watts in a flux Im ∫ ū ∂u/∂n of 1, times k.
  std::optional<double> watts_per_flux;
  Wall wall;
  std::vector<Lining> linings;
  /// The names under which lost power is reported. Each lining, and each region that has a law, belongs to one.
  std::vector<std::string> parts;
  std::vector<FrequencyRange> frequency_ranges;
  /// The values of k at which laws are judged for meshing, rising. A solver sets them. No part of the identity.
  std::vector<double> wavenumbers;
  std::optional<double> wave_speed;
  std::optional<double> unit;  ///< In metres. No part of the identity.
  double fluid_density = 1;    ///< In SI. No part of the identity.
  std::shared_ptr<const System> system;
  std::shared_ptr<const MeshFile> mesh;  ///< Already scaled.
  bool ignores_symmetry = false;         ///< Whether a solid is solved whole, though it has an axis or mirrors.
  std::map<std::string, double> parameters;
  std::vector<std::string> warnings;  ///< Likely mistakes in the document. No part of the identity.

  double size = 1;  ///< D: the largest side of the box around the shapes and the ends' openings.
  Point center{};   ///< Of that box.
  /// How far its walls may lie from where they are solved, for a symmetry that a STEP file has only nearly. A solver
  /// sets it. No part of the identity.
  double asymmetry = 0;
  /// Equal for documents that differ only in spacing, key order, comments, encoding or the spelling of numbers.
  std::string identity;

  /// Whether anything in it is complex or varies with frequency. If not, its operator is K − λM.
  [[nodiscard]] bool has_laws() const { return !parts.empty(); }
  [[nodiscard]] bool has_space() const { return std::ranges::any_of(ends, &End::is_space); }
  /// Whether the body stands in a whole space, so that its walls are thin.
  [[nodiscard]] bool is_immersed() const { return std::ranges::contains(ends, End::Kind::kWholeSpace, &End::kind); }
};

/// Sets the size, the centre, the cores of the spaces and the identity from the rest.
void complete(Domain& domain);

/// The attached STEP file of a name; null if there is none. Throws InvalidInput for one that cannot be used.
using CadFiles = std::function<std::shared_ptr<const CadFile>(const std::string& name, const CadChoice& choice)>;

/// The bytes of the attached file of a name; null if there is none.
using Attachments = std::function<const std::string*(const std::string& name)>;

/// The domain of the attached part of a name, with these parameters; null if there is none.
using PartFiles = std::function<std::shared_ptr<const Domain>(const std::string& name,
                                                              const std::map<std::string, double>& parameters)>;

/// A domain as a request gives it.
struct Input {
  std::string document;
  std::map<std::string, double> parameters;  ///< Override the document's defaults.
  std::string mesh;                          ///< The bytes of the file that `mesh.file` names.
  std::string label;                         ///< The name of the user's file, for messages.
  CadFiles cad_files;
  bool ignores_symmetry = false;
  Attachments attachments;  ///< For the CSV files of tables, and Touchstone files.
  PartFiles part_files;
  bool ignores_loads = false;  ///< Whether every end is left open.
};

/// Throws InvalidInput, with the line and the cause, or LimitExceeded.
[[nodiscard]] Domain read_domain(const Input& source);

}  // namespace waveport::domain
