#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "core/common/formula/formula.h"

namespace waveport::cad {
struct Model;
}

namespace waveport::domain {

using law::Formula;

/// An `up` at a smaller angle to the axis, in radians, would leave a section's orientation to rounding.
inline constexpr double kLeastUpAngle = 1e-6;
/// A user's point may miss its face by this share of the domain's size, which allows for five digits.
inline constexpr double kFaceSlack = 1e-4;
/// Points of one shape that are nearer than this share of its size differ by rounding.
inline constexpr double kSamePoint = 1e-12;
/// No coordinate may be larger, so that volumes and their squares stay finite.
inline constexpr double kLargestCoordinate = 1e60;

/// In the file's length unit. In the plane the third coordinate is 0.
using Point = std::array<double, 3>;

/// Also a disk.
struct Ellipse {
  Point center;
  std::array<double, 2> radii;
  double angle;  ///< Of the first axis, in radians.
};

/// Also a rectangle. It does not cross itself.
struct Polygon {
  std::vector<Point> points;
  double rounding = 0;  ///< The radius of every corner.
};

/// Closed, and does not cross itself.
struct Curve {
  Formula x, y;
  double from, to;

  [[nodiscard]] Point at(double t) const { return {x.real_at({t}), y.real_at({t}), 0}; }
};

/// A segment that is a wall on both sides.
struct Plate {
  Point from, to;
};

struct Shape;

/// A plane shape with an inside, in coordinates (p, q).
using Section = std::shared_ptr<const Shape>;

struct Ball {
  Point center;
  double radius;
};

struct Cone {
  Point from, to;
  std::array<double, 2> radii;
};

/// Also a box and a cylinder. q runs along `up`, and p along `up` × (`to` − `from`).
struct Prism {
  Point from, to;
  Point up;  ///< A unit vector, perpendicular to the axis.
  Section section;
};

/// The closed cubic spline through its points, whose parameter is the length of the chords.
struct Spline {
  std::vector<Point> points;
};

/// The outline of a solid's flat face, or of its profile. A straight side has its two ends, and a curved one has
/// Chebyshev's points.
struct Tracing {
  std::vector<std::vector<Point>> sides;
  bool is_open = false;  ///< Whether it encloses nothing, and is a wall on both sides.
};

/// A plane in space. Its point (p, q) is at `at` + p · `across` + q · `up`.
struct Placement {
  Point at, across, up;

  [[nodiscard]] Point operator()(const Point& flat) const;
};

/// A section turned about an axis in its own plane: a body of revolution, or the bend of a pipe. Only what lies on the
/// side `outward` of the axis counts.
struct Revolution {
  Placement plane;
  Section section;
  Point center, axis, outward;
  double angle;  ///< In radians, anticlockwise about the axis.
};

/// The side of a cylinder, which is a wall on both sides.
struct Tube {
  Point from, to;
  double radius;
};

/// A flat plate in space, which is a wall on both sides.
struct Sheet {
  Placement plane;
  Section section;
};

/// x ↦ origin + Σ x_i axes[i]. The axes are orthonormal.
struct Motion {
  Point origin{};
  std::array<Point, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  [[nodiscard]] Point operator()(const Point& point) const;
  [[nodiscard]] Point turned(const Point& direction) const;
};

/// What a document asks of a STEP file.
struct CadChoice {
  enum class Role { kBody, kObstacle, kOther };

  Role role = Role::kBody;
  double metres = 0;                ///< The document's unit; 0 if it has none.
  std::vector<std::string> solids;  ///< Names, or numbers from 1. If there are none, every solid is taken.
  std::optional<Point> fluid_at;    ///< In the document's unit. The file is then the wall round this point.

  bool operator==(const CadChoice&) const = default;
};

/// What a worker has taken from a STEP file. Lengths are the file's own numbers.
struct CadFile {
  std::string digest;
  CadChoice choice;
  Point low{}, high{};  ///< The box around what is taken.
  double volume = 0;
  double unit = 0;  ///< In metres.
  bool has_surfaces = false;
  std::vector<std::string> warnings;
  int openings = 0;            ///< Of a wall, which flat faces now close.
  std::string opening_places;  ///< For messages.
  // Only a worker has these.
  std::string parting;  ///< The gap by which the solids fall apart, for messages; empty if they do not.
  std::shared_ptr<const cad::Model> model;
};

/// The solids of a STEP file, or else its surfaces, scaled and then moved.
struct Cad {
  std::shared_ptr<const CadFile> file;
  double scale = 1;
  Motion motion;
  bool is_thin = false;
};

/// The union of `parts`, without `less`. Its parts all have an inside, or none has.
struct Compound {
  std::vector<Shape> parts, less;
};

/// A kind's place in this list is part of a domain's identity, so new ones go last.
using ShapeKinds = std::variant<Ellipse, Polygon, Curve, Plate, Ball, Cone, Prism, Spline, Tracing, Revolution, Tube,
                                Sheet, Cad, Compound>;

struct Shape : ShapeKinds {
  using ShapeKinds::variant;
};

[[nodiscard]] inline Section as_section(Shape shape) { return std::make_shared<const Shape>(std::move(shape)); }

/// The shapes that are not compounds, in the order of `parts` and then `less`.
[[nodiscard]] std::vector<const Shape*> leaves_of(const Shape& shape);

/// Whether a point is in a shape, given for each of its leaves in turn whether the point is in that.
[[nodiscard]] bool combine(const Shape& shape, const std::function<bool(const Shape& leaf)>& is_inside);

/// Whether it has no inside, as a plate or a tube.
[[nodiscard]] bool is_thin(const Shape& shape);

/// A disk, or a disk less another about the same centre.
struct Annulus {
  Point center;
  double inner, outer;
};
[[nodiscard]] std::optional<Annulus> as_annulus(const Shape& shape);

/// The plane of a prism's section at `at`: q runs along `up`, and p along `up` × `direction`.
[[nodiscard]] Placement section_plane(const Point& at, const Point& direction, const Point& up);

/// About the line through `center` along the unit vector `axis`.
[[nodiscard]] Motion turn_about(const Point& center, const Point& axis, double angle);

/// `samples` points along a curve, without the repeated last one.
[[nodiscard]] std::vector<Point> sample(const Curve& curve, int samples);

/// Two sides of a closed polygon that cross or touch, by the index of their first points; empty if there are none.
[[nodiscard]] std::vector<int> crossing_sides(const std::vector<Point>& points);

/// The largest side of the box around `points`.
[[nodiscard]] double extent(const std::vector<Point>& points);

/// Points whose bounding box is that of the shape, or nearly so.
[[nodiscard]] std::vector<Point> outline_points(const Shape& shape);

/// The same for a section that lies in `plane`.
[[nodiscard]] std::vector<Point> outline_points(const Section& section, const Placement& plane);

[[nodiscard]] Point difference(const Point& a, const Point& b);
[[nodiscard]] Point cross(const Point& a, const Point& b);
[[nodiscard]] double dot(const Point& a, const Point& b);
[[nodiscard]] double norm(const Point& a);
[[nodiscard]] Point unit(const Point& a);
/// a + factor · b.
[[nodiscard]] Point moved(const Point& a, double factor, const Point& b);

/// The `up` of a round section: the z axis made perpendicular to `direction`, or the y axis if `direction` is
/// within 45° of z.
[[nodiscard]] Point default_up(const Point& direction);

}  // namespace waveport::domain
