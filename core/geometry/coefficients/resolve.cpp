#include "core/geometry/coefficients/resolve.h"

#include <Eigen/LU>

#include "core/document/mesh_files/mesh_plane.h"
#include "core/geometry/coefficients/contours.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

/// The hidden errors of all cells together aim at this share of the mesh's accuracy. They are bounds, and are added to
/// the error that is reported.
constexpr double kHiddenShare = 0.2;
/// A cell's hidden error below this share of that aim is neither bounded more tightly nor worth a cut.
constexpr double kNegligibleShare = 1e-4;
/// The slabs of a ridge each leave this share of the aim. Less makes more planes, and more has their cells bisected.
constexpr double kSlabShare = 0.05;
/// A cell's sampled error may be this share of the mesh's accuracy. It is that of a coarser rule than the cell's own.
constexpr double kSampledShare = 0.25;
/// Scattered errors count by this share. They too are those of a coarser rule, and the two discretisations, whose rules
/// differ, show the like again.
constexpr double kScatteredShare = 0.2;
/// No cell is integrated by a rule of a lower degree than this.
constexpr int kLeastDegree = 6;
/// A pass bisects the cells whose error is within this factor of the largest. A wider range takes fewer passes, and
/// spends the last cells less well.
constexpr double kErrorRange = 30;
/// Smaller cells would drown in the rounding of their coordinates.
constexpr double kLeastCellSize = 1e-10;
/// Refining may multiply the cells by this.
constexpr int kFreeGrowth = 4;
/// Past that it adds at most so many, in the plane and in a solid. Along a curved jump the error falls only as the
/// square of their number, so there it stops sooner. More would resolve more, and take longer to give up.
constexpr std::array kMostCells{20'000, 16'000};
constexpr std::array kMostCellsOnCurves{5'000, 8'000};

/// Names a cell for as long as it is not cut.
using CellKey = std::array<double, 4>;

class Resolver {
 public:
  Resolver(const Mesh& mesh, const domain::Domain& domain, const Options& options, double narrowest)
      : variations_(mesh, domain, options.band),
        options_(options),
        in_file_([frame = mesh.frame, plane = domain.mesh ? domain.mesh->plane : std::nullopt](const Vector& point) {
          return Vector(domain::in_file(plane, frame.outward(point)).data());
        }),
        degree_(std::max(2 * (options.order - options.wave_orders) - 2, kLeastDegree)),
        most_sampled_(kSampledShare * std::pow(10, -options.digits) / options.band) {
    // An error acts on S like a move of the narrowest end's reference plane that adds the same volume.
    const double move = kHiddenShare * std::pow(10, -options.digits) / (2 * std::sqrt(options.band) + kPi / narrowest);
    most_hidden_ = move * std::pow(narrowest, mesh.dimension - (mesh.is_meridian ? 0 : 1));
    for (int index = 0; index < count(variations_.all); ++index)
      finders_.emplace_back(variations_, index, degree_, kSlabShare * move, mesh.frame.size);
  }

  void resolve(Mesh& mesh, const Wavelength& wavelength) {
    const int given = count(mesh.cells);
    for (int checked = given;;) {
      Mesh cut = cut_copy(mesh);
      check_unknowns(count(cut.cells), options_.order - options_.wave_orders, mesh.dimension);
      const std::vector<QuadratureErrors> errors = errors_by_origin(cut, count(mesh.cells));
      const std::vector<bool> marks = worst(mesh, errors, count(cut.cells) - kFreeGrowth * given);
      if (!options_.size && bisect(mesh, [&](const Cell& cell) { return marks[cell.origin]; })) continue;
      // A feature that has come to light may hold shorter waves.
      if (const int before = count(mesh.cells); before != checked) {
        wavelength.resolve(mesh);
        checked = count(mesh.cells);
        if (checked != before) continue;
      }
      for (const QuadratureErrors& left : errors) cut.unresolved += left.hidden + left.sampled;
      mesh = std::move(cut);
      return;
    }
  }

 private:
  [[nodiscard]] static CellKey key_of(const Mesh& mesh, const Cell& cell) {
    const Barycentric middle = cell.corners * mesh.center();
    return {1.0 * cell.patch, middle[1], middle[2], middle[3]};
  }

  /// Its measure counts the images that symmetry makes of it.
  [[nodiscard]] Site site_of(const Mesh& mesh, const Cell& cell, int side) const {
    const simplex::Entity entity = side == kNone ? (2U << mesh.dimension) - 1 : facet_entity(mesh.dimension, side);
    Site site{simplex::entity_dimension(entity), {}, mesh.patches[cell.patch].is_affine()};
    const Eigen::Matrix3d jacobian = mesh.place(cell, mesh.center()).jacobian;
    site.measure =
        side == kNone ? std::abs(jacobian.determinant()) : area_normal(jacobian, mesh.dimension, side).norm();
    site.measure *= std::exp2(count(options_.mirrors)) / std::tgamma(site.dimension + 1);
    const double height = std::abs(jacobian.determinant()) / std::pow(longest_edge(mesh, cell), mesh.dimension - 1);
    site.margin = std::min(kRoundedMargin * (1 + in_file_(Vector::Zero()).norm() / mesh.frame.size) / height, 0.5);
    Eigen::Matrix4d corners = Eigen::Matrix4d::Zero();
    Eigen::Matrix<double, 3, 4> vertices = Eigen::Matrix<double, 3, 4>::Zero();
    double radius = 0;
    for (int i = 0, own = 0; i <= mesh.dimension; ++i) {
      if (i == side) continue;
      radius = std::max(radius, mesh.vertices[cell.vertices[i]].y());
      corners.col(own) = cell.corners.col(i);
      vertices.col(own++) = in_file_(mesh.vertices[cell.vertices[i]]);
    }
    if (mesh.is_meridian) site.measure *= 2 * kPi * radius;
    if (site.is_straight) {
      site.place = [vertices](const Barycentric& point) -> Vector { return vertices * point; };
    } else {
      site.place = [this, corners, &patch = mesh.patches[cell.patch]](const Barycentric& point) {
        return in_file_(patch.at(corners * point).position);
      };
    }
    return site;
  }

  /// Visits each variation of a cell's material, and of the linings of its facets.
  void for_each_site(const Mesh& mesh, const Cell& cell, const std::function<void(int, const Site&)>& visit) const {
    for (int side = kNone; side <= mesh.dimension; ++side) {
      const int mark = side == kNone ? kNone : cell.marks[side];
      const int lining = mark == kNone ? kNone : mesh.boundaries[mark].wall.lining;
      if (side != kNone && lining == kNone) continue;
      const std::vector<int>& indices =
          side == kNone ? variations_.of_material[cell.material] : variations_.of_lining[lining];
      if (indices.empty()) continue;
      const Site site = site_of(mesh, cell, side);
      for (const int index : indices) visit(index, site);
    }
  }

  QuadratureErrors errors_of(const Mesh& mesh, const Cell& cell) {
    const auto is_lined = [&](int mark) { return mark != kNone && mesh.boundaries[mark].wall.lining != kNone; };
    if (variations_.of_material[cell.material].empty() && std::ranges::none_of(cell.marks, is_lined)) return {};
    const auto [entry, is_new] = errors_.try_emplace(key_of(mesh, cell));
    QuadratureErrors& errors = entry->second;
    if (!is_new) return errors;
    for_each_site(mesh, cell, [&](int index, const Site& site) {
      const QuadratureErrors own = variations_.all[index].errors_on(site, degree_, kNegligibleShare * most_hidden_);
      errors = {errors.hidden + own.hidden, errors.sampled + own.sampled, errors.scattered + own.scattered};
    });
    return errors;
  }

  /// Sampled errors that are small enough are left out. Scattered ones add in squares, and each cell's part of their
  /// total counts as hidden.
  std::vector<QuadratureErrors> errors_by_origin(const Mesh& cut, int origins) {
    double squares = 0;
    for (const Cell& cell : cut.cells) squares += square(errors_of(cut, cell).scattered);
    std::vector<QuadratureErrors> errors(origins);
    for (const Cell& cell : cut.cells) {
      const QuadratureErrors own = errors_of(cut, cell);
      errors[cell.origin].hidden += own.hidden + kScatteredShare * square(own.scattered) / std::sqrt(squares + kTiny);
      if (own.sampled > most_sampled_ && !options_.size) errors[cell.origin].sampled += own.sampled;
    }
    return errors;
  }

  /// A wall's feature makes the solution nearly singular beside it, with an energy of about (α h)² in a cell of size h.
  /// In the plane bisection lowers that at little cost, so a wall is cut only once it is small enough.
  std::span<const Contour> contours_of(const Mesh& mesh, const Cell& cell) {
    const double negligible = kNegligibleShare * most_hidden_;
    if (options_.size || errors_of(mesh, cell).hidden <= negligible) return {};
    const auto [entry, is_new] = contours_.try_emplace(key_of(mesh, cell));
    std::vector<Contour>& contours = entry->second;
    if (!is_new) return contours;
    Surroundings around;
    for (int side = 0; mesh.dimension == 2 && side < 3; ++side) {
      if (cell.marks[side] == kNone) continue;
      const auto vertex = [&](int step) { return in_file_(mesh.vertices[cell.vertices[(side + step) % 3]]); };
      if (mesh.boundaries[cell.marks[side]].kind == Boundary::Kind::kInterface) {
        around.has_interface = true;
      } else {
        around.walls.push_back((vertex(1) - vertex(2)).normalized());
      }
    }
    for_each_site(mesh, cell, [&](int index, const Site& site) {
      around.is_wall = site.dimension < mesh.dimension;
      const double strength = variations_.all[index].amplitude() * options_.band * site.measure;
      if (site.dimension > 1 || square(strength) < std::pow(10, -options_.digits))
        contours.append_range(finders_[index].crossing(site, around, negligible));
    });
    return contours;
  }

  /// Bisection goes on in the mesh that is not cut, whose cells keep their shapes. This numbers their `origin`.
  Mesh cut_copy(Mesh& mesh) {
    std::map<Contour, std::set<int>> contours;
    for (int index = 0; index < count(mesh.cells); ++index) {
      mesh.cells[index].origin = index;
      for (const Contour& contour : contours_of(mesh, mesh.cells[index])) contours[contour].insert(index);
    }
    Mesh cut = mesh;
    cut_along(cut, variations_, contours, in_file_, count(mesh.cells) + kMostCells[mesh.dimension - 2]);
    return cut;
  }

  [[nodiscard]] bool has_curved_jump(const Mesh& mesh, const Cell& cell) {
    return errors_of(mesh, cell).scattered > 0 ||
           std::ranges::any_of(contours_of(mesh, cell), [&](const Contour& contour) {
             return !contour.normal &&
                    variations_.all[contour.variation].bounds.profile.steps()[contour.step].has_stairs();
           });
  }

  /// The cells to bisect next, once refining has added so many beyond its allowance for the size of the mesh.
  std::vector<bool> worst(const Mesh& mesh, const std::vector<QuadratureErrors>& errors, int added) {
    std::vector<int> open;
    double hidden = 0;
    for (int index = 0; index < count(errors); ++index) {
      const Cell& cell = mesh.cells[index];
      if (errors[index].hidden + errors[index].sampled == 0 || longest_edge(mesh, cell) < kLeastCellSize) continue;
      if (added > (has_curved_jump(mesh, cell) ? kMostCellsOnCurves : kMostCells)[mesh.dimension - 2]) continue;
      open.push_back(index);
      hidden += errors[index].hidden;
    }
    // The least hidden errors are left alone, up to half of what all may come to.
    std::ranges::sort(open, {}, [&](int index) { return errors[index].hidden; });
    std::vector<double> excess(errors.size());
    double left = 0;
    for (const int index : open) {
      left += errors[index].hidden;
      const bool is_over = hidden > most_hidden_ && left > most_hidden_ / 2;
      excess[index] = errors[index].sampled + (is_over ? errors[index].hidden : 0);
    }
    const double least = std::ranges::max(excess) / kErrorRange;
    std::vector<bool> marks(errors.size());
    for (const int index : open) marks[index] = excess[index] > least;
    return marks;
  }

  Variations variations_;
  const Options& options_;
  std::function<Vector(const Vector&)> in_file_;
  int degree_;
  double most_sampled_, most_hidden_ = 0;
  std::vector<ContourFinder> finders_;  ///< One for each variation.
  std::map<CellKey, QuadratureErrors> errors_;
  std::map<CellKey, std::vector<Contour>> contours_;
};

}  // namespace

void resolve_coefficients(Mesh& mesh, const domain::Domain& domain, const Options& options,
                          const Wavelength& wavelength, double narrowest) {
  if (domain::varies_with_place(domain)) Resolver(mesh, domain, options, narrowest).resolve(mesh, wavelength);
}

}  // namespace waveport::mesh
