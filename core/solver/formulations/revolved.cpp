#include "core/solver/formulations/revolved.h"

#include <algorithm>

#include "core/common/limits.h"
#include "core/common/numbers.h"
#include "core/geometry/mesher.h"

namespace waveport::solver {
namespace {

using Eigen::MatrixXd;
using mesh::Vector;

/// A picture has between so many steps round the axis, and a multiple of four.
constexpr double kLeastSlices = 32, kMostSlices = 128;

/// The factor that gives cos mθ a unit norm.
double angular_scale(int m) { return 1 / std::sqrt(m == 0 ? 2 * kPi : kPi); }

class Revolved final : public Formulation {
 public:
  Revolved(domain::Domain solid, symmetry::Meridian meridian)
      : Formulation(std::move(solid), 2), flat_(std::move(meridian.domain)), flat_openings_(mesh::openings_of(flat_)) {
    const Vector axis(meridian.plane.across.data());
    const Vector radial(meridian.plane.up.data());
    placement_.linear() << axis, radial, axis.cross(radial);
    placement_.translation() = geometry::Frame::of(domain).inward(meridian.plane.at);
  }

  [[nodiscard]] const domain::Domain& drawn() const override { return flat_; }

  [[nodiscard]] mesh::Mesh cells(const mesh::Options& given) const override {
    mesh::Options options = given;
    options.is_meridian = true;
    return mesh::build_mesh(flat_, flat_openings_, options);
  }

  void offer_sectors(const mesh::Mesh& mesh, const fem::WeakForm& form, const std::vector<fem::Modes>& modes,
                     const SectorTaker& take) const override {
    // Along an end's own p axis, each mode with a cosine is its radial part.
    std::vector<MatrixXd> values;
    for (const fem::WeakForm::CutFacet& facet : form.cut_facets()) {
      std::vector<Vector> points = facet.rule.points;
      for (Vector& point : points)
        point = placement_ * Vector(point.x(), 0, 0) + point.y() * openings[facet.end].across();
      values.push_back(fem::channel_values(openings, modes, facet.end, points));
    }
    // Every threshold and every eigenvalue rises with the order, so the first that is not needed is the last.
    for (int m = 0;; ++m) {
      limits::kChannels.check(2 * m, "or more waves round the axis would be needed", "ask for a smaller λ");
      std::vector<int> cosines;
      const auto assemble = [&](Sector& sector) {
        std::vector<MatrixXd> shapes = values;
        for (MatrixXd& shape : shapes) shape = shape(Eigen::indexing::all, cosines).eval() / angular_scale(m);
        sector.space = fem::build_space(mesh, m > 0 ? 1 : 0);
        sector.op = form.on(sector.space, shapes, count(cosines), m);
      };
      if (!take({m, copies_of(m, modes, cosines)}, assemble)) return;
    }
  }

  [[nodiscard]] mesh::Unfolding unfolding(double band) const override {
    double radius = 0;
    for (const domain::Extent& part : flat_.body) {
      for (const domain::Point& point : outline_points(*part.shape)) radius = std::max(radius, point[1] / domain.size);
    }
    for (const mesh::Opening& opening : openings) radius = std::max(radius, opening.width / 2);
    const double wanted = 2 * kPi * radius * std::sqrt(band) / tuning_for(3).samples.phase;
    const int steps = 4 * static_cast<int>(std::clamp(wanted, kLeastSlices, kMostSlices) / 4);
    mesh::Unfolding result{{}, true};
    for (int step = 0; step < steps; ++step)
      result.images.push_back(placement_ * Eigen::AngleAxisd(2 * kPi * step / steps, Vector::UnitX()));
    return result;
  }

  [[nodiscard]] double weight(const Sector& sector, int copy, int image, int images) const override {
    return weight_at(sector, copy, {.angle = 2 * kPi * image / images});
  }

  [[nodiscard]] Folded folded(const Vector& point) const override {
    const Vector own = placement_.inverse() * point;
    const double radius = std::hypot(own.y(), own.z());
    if (radius < kOnMirror) return {.point = {own.x(), 0, 0}, .mirrors = 1};
    return {.point = {own.x(), radius, 0}, .angle = std::atan2(own.z(), own.y())};
  }

  [[nodiscard]] double weight_at(const Sector& sector, int copy, const Folded& place) const override {
    if (sector.label > 0 && place.mirrors != 0) return 0;
    const double angle = sector.label * place.angle;
    return angular_scale(sector.label) * (copy == 0 ? std::cos(angle) : std::sin(angle));
  }

  [[nodiscard]] Eigen::VectorXd wall_shares(const Sector& sector, int source) const override {
    return (sector.label == 0 ? 1 / angular_scale(0) : 0) * Formulation::wall_shares(sector, source);
  }

 private:
  /// An end measures its own angle, φ ± θ. `cosines` is given the channel whose radial part each load is.
  [[nodiscard]] std::vector<MatrixXd> copies_of(int m, const std::vector<fem::Modes>& modes,
                                                std::vector<int>& cosines) const {
    const int channels = fem::channels_before(modes, count(modes));
    std::vector<MatrixXd> copies(m == 0 ? 1 : 2, MatrixXd::Zero(channels, channels));
    for (int end = 0, channel = 0; end < count(modes); ++end) {
      const Vector radial = placement_.linear().col(1);
      const double phase = m * std::atan2(radial.dot(openings[end].up), radial.dot(openings[end].across()));
      const double sense = std::copysign(1.0, openings[end].direction.dot(placement_.linear().col(0)));
      for (int mode = 0; mode < count(modes[end].thresholds); ++mode, ++channel) {
        if (modes[end].turns[mode] / 2 != m) continue;
        const bool sine = modes[end].turns[mode] % 2 == 1;
        if (!sine) cosines.push_back(channel);
        copies[0](count(cosines) - 1, channel) = sine ? std::sin(phase) : std::cos(phase);
        if (m > 0) copies[1](count(cosines) - 1, channel) = sense * (sine ? std::cos(phase) : -std::sin(phase));
      }
    }
    for (MatrixXd& copy : copies) copy.conservativeResize(count(cosines), channels);
    return copies;
  }

  domain::Domain flat_;
  std::vector<mesh::Opening> flat_openings_;
  Eigen::Isometry3d placement_ = Eigen::Isometry3d::Identity();  ///< Of the meridian plane in the unit frame.
};

}  // namespace

std::unique_ptr<Formulation> revolved(domain::Domain solid, symmetry::Meridian meridian) {
  return std::make_unique<Revolved>(std::move(solid), std::move(meridian));
}

}  // namespace waveport::solver
