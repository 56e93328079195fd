#include "core/geometry/mesh/wavelength.h"

#include <Eigen/Eigenvalues>
#include <algorithm>

#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/geometry/mesh/refine.h"

namespace waveport::mesh {
namespace {

constexpr std::string_view kAdvice = "ask for a smaller λ or a looser tolerance, or widen the narrowest gaps";

/// Inside a barrier a wave is followed until it decays this many times as fast, squared, as the band's waves turn.
/// Steeper decay is over within the cells on the barrier's boundary, which follow it wholly.
constexpr double kSteepestDecay = 8;
/// Waves cannot be short in a layer that is thinner than they are. So a cell need be no smaller than this share of what
/// the mean of its coefficients would ask for. Less follows a thin dense layer with more cells.
constexpr double kLeastShareOfMeanSize = 0.8;
/// Near a zero of its impedance a lining binds ever shorter waves. Those past this many times the band's own wavenumber
/// are left to the adaptive refinement.
constexpr double kShortestBoundWave = 8;
/// The sizes that laws set change in steps of this many to a halving, so that a mesh serves a range of materials. More
/// steps fit each material better, and mesh more often.
constexpr double kStepsPerHalving = 2;
/// A stiffness that rounds to 0 still gives a size, which is then refused as too small.
constexpr double kLeastStiffness = 1e-12;
/// Waves that decay within this share of the size of a material's cells make its boundary nearly all of the mesh.
constexpr double kThinSkin = 0.02;

}  // namespace

double check_unknowns(double cells, int order, int dimension) {
  // A cell of a large mesh has p^d/d! unknowns of its own.
  const double unknowns = cells * std::pow(order, dimension) / std::tgamma(dimension + 1);
  limits::kUnknowns.check(unknowns, "unknowns would be needed", kAdvice);
  return unknowns;
}

Wavelength::Wavelength(const domain::Domain& domain, const Options& options)
    : medium_(domain), frame_(geometry::Frame::of(domain)), options_(options), has_laws_(domain.has_laws()) {
  for (int lining = 0; lining < count(domain.linings); ++lining) {
    double binding = 0;
    // A wave that is damped faster than it turns stays beside the lining's edges, whose layers follow it.
    for (const Complex alpha : admittances_of(domain, lining)) {
      if (-alpha.real() > std::abs(alpha.imag())) binding = std::max(binding, -alpha.real() * frame_.size);
    }
    bindings_.push_back(std::min(binding, kShortestBoundWave * std::sqrt(options.band)));
  }
}

double Wavelength::free_size() const { return options_.size.value_or(options_.phase / std::sqrt(options_.band)); }

double Wavelength::size_for(const domain::Coefficients& here, double steepest_decay) const {
  if (options_.size) return *options_.size;
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(Eigen::Matrix3d(here.stiffness.data()), Eigen::EigenvaluesOnly);
  const double potential = here.potential * square(frame_.size);
  const double energy = options_.band * here.density + std::max(-potential, std::min(potential, steepest_decay));
  return options_.phase * std::sqrt(std::max(axes.eigenvalues()[0], kLeastStiffness) / energy);
}

double Wavelength::boundary_size(const std::vector<int>& regions, const Vector& point) const {
  const double size = stepped(size_for(medium_.at(regions, frame_.outward(point)), kInfinity));
  if (answers_ != nullptr)
    answers_->emplace_back([=](const Wavelength& other) { return other.boundary_size(regions, point) == size; });
  return size;
}

double Wavelength::stepped(double size) const {
  return has_laws_
             ? free_size() * std::exp2(std::round(kStepsPerHalving * std::log2(size / free_size())) / kStepsPerHalving)
             : size;
}

double Wavelength::phase_across(const Mesh& mesh, const Cell& cell) const {
  const Vector center = mesh.place(cell, mesh.center()).position;
  return options_.phase * longest_edge(mesh, cell) /
         size_for(medium_.at(mesh.materials[cell.material], frame_.outward(center)), 0);
}

double Wavelength::wall_size(const domain::Wall& wall) const {
  const double binding = wall.lining < 0 ? std::min(wall.robin, 0.0) : bindings_[wall.lining];
  const double size = stepped(options_.size.value_or(options_.phase / std::sqrt(options_.band + square(binding))));
  if (answers_ != nullptr)
    answers_->emplace_back([=](const Wavelength& other) { return other.wall_size(wall) == size; });
  return size;
}

bool Wavelength::is_too_coarse(const Mesh& mesh, const Cell& cell) const {
  const std::vector<int>& regions = mesh.materials[cell.material];
  const double length = longest_edge(mesh, cell);
  const int degree = medium_.is_uniform(regions) ? 1 : 2 * (options_.order - options_.wave_orders);
  const simplex::Rule& rule = simplex::quadrature(mesh.dimension, degree);
  double least_size = kInfinity;
  double mean = 0;  // Of the inverse square of the size.
  for (int i = 0; i < count(rule.points); ++i) {
    const auto here = medium_.at(regions, frame_.outward(mesh.place(cell, rule.points[i]).position));
    const double size = size_for(here, kSteepestDecay * options_.band);
    least_size = std::min(least_size, size);
    mean += std::tgamma(mesh.dimension + 1) * rule.weights[i] / square(size);
  }
  return length > options_.cells->slack * std::max(least_size, kLeastShareOfMeanSize / std::sqrt(mean));
}

void Wavelength::resolve(Mesh& mesh) const {
  do {
    check_unknowns(count(mesh.cells), options_.order - options_.wave_orders, mesh.dimension);
  } while (bisect(mesh, [&](const Cell& cell) { return is_too_coarse(mesh, cell); }));
}

void Wavelength::check_material(const std::vector<int>& regions, double volume, int dimension) const {
  if (!medium_.is_uniform(regions)) return;
  const domain::Coefficients here = medium_.at(regions, frame_.outward(Vector::Zero()));
  const double size = options_.cells->slack * size_for(here, 0);
  constexpr std::string_view kInstead =
      "give a region that waves hardly enter as an obstacle, with a wall or an impedance";
  if (const double skin = size_for(here, kInfinity); skin < kThinSkin * size) {
    // No surface around the volume is smaller than a ball's.
    const double ball = dimension == 2 ? kPi : 4 * kPi / 3;
    const double surface = dimension * std::pow(ball, 1.0 / dimension) * std::pow(volume, 1 - 1.0 / dimension);
    limits::kSkinCells.check(surface / std::pow(skin, dimension - 1),
                             "or more cells would be needed for the skin of one region", kInstead);
  }
  const double cells = volume / (options_.cells->regular_volume * std::pow(size, dimension));
  limits::kUnknowns.check(
      cells * std::pow(options_.order - options_.wave_orders, dimension) / std::tgamma(dimension + 1),
      "unknowns would be needed for the short waves in one region", kInstead);
}

void Wavelength::check_volume(double volume, int dimension) const {
  check_unknowns(volume / (options_.cells->regular_volume * std::pow(free_size(), dimension)), options_.order,
                 dimension);
  options_.check_volume(volume);
  if (answers_ != nullptr)
    answers_->emplace_back([=](const Wavelength& other) {
      other.check_volume(volume, dimension);
      return true;
    });
}

}  // namespace waveport::mesh
