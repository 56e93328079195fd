#pragma once

#include "core/geometry/coefficients/ridges.h"

namespace waveport::mesh {

/// A surface along which cells can be cut, so that a variation is smooth on each side of it: a plane of a ridge, or the
/// curved place of a jump or a kink.
struct Contour {
  int rank;       ///< Contours are cut in this order.
  int variation;  ///< Its index in Variations.
  int step;
  double level;
  std::optional<std::array<double, 3>> normal;  ///< Of a plane.

  auto operator<=>(const Contour&) const = default;
};

/// The boundaries that a site lies on or beside.
struct Surroundings {
  bool is_wall = false;  ///< Whether it is itself a facet of a wall.
  bool has_interface = false;
  std::vector<Vector> walls;  ///< In the plane, a unit vector along each wall beside it, in the file's coordinates.
};

/// Finds the contours of one variation.
class ContourFinder {
 public:
  /// The planes of ridges suit a rule of this degree, and leave at most the error `allowed` for each unit of their area
  /// in the unit frame, whose length in the file is `size`.
  ContourFinder(const Variations& variations, int index, int degree, double allowed, double size);

  /// Those that cross a site and hide more than a `negligible` error there.
  ///
  /// There are none where the solution itself is nearly singular, and needs cells that are small every way. That is
  /// where the slabs of a smooth or a thin ridge lie on a wall, and where they, or in the plane the breaks of a
  /// stiffness, end or cross. A wall that they meet at right angles is a mirror, and does not end them.
  [[nodiscard]] std::vector<Contour> crossing(const Site& site, const Surroundings& around, double negligible);

 private:
  const std::vector<double>& levels(const Ridge& ridge);
  /// The error that a change of 1 in a step is taken to make in a unit of measure.
  [[nodiscard]] double weight_of(int step) const;

  const Variation& variation_;
  int index_, degree_;
  double allowed_, size_;
  std::vector<Ridge> ridges_;
  std::vector<int> curved_;  ///< The steps with breaks that lie in no ridge.
  std::map<int, std::vector<double>> levels_;
};

/// Cuts the edges that cross each contour, in the cells whose `origin` is listed with it. That follows a plane exactly
/// in straight cells, and anything else by chords. `in_file` gives the file's coordinates of a point of the mesh. It
/// gives up once there are more than `most_cells`.
void cut_along(Mesh& mesh, const Variations& variations, const std::map<Contour, std::set<int>>& contours,
               const std::function<Vector(const Vector&)>& in_file, int most_cells);

}  // namespace waveport::mesh
