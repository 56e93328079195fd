#include "core/solver/formulations/mirrored.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <set>

#include "core/common/dense/blas.h"
#include "core/common/errors.h"
#include "core/common/numbers.h"
#include "core/geometry/mesher.h"

namespace waveport::solver {
namespace {

using Eigen::MatrixXd;
using mesh::Vector;

/// A channel whose part in a sector, beyond the loads so far, has a smaller square than this adds no load. The
/// projection has eigenvalues 0 and 1, so a later channel then does.
constexpr double kLeastNewPart = 1e-2;
/// A smaller share of a channel in a load is the error of the modes.
constexpr double kLeastChannelShare = 1e-9;

double sign_of(unsigned odd, unsigned image) { return std::popcount(odd & image) % 2 == 0 ? 1 : -1; }

/// Orthonormal rows that span the range of a projection, each within one threshold.
MatrixXd range_of(MatrixXd projection) {
  MatrixXd rows(0, projection.cols());
  for (int j = 0; j < projection.cols(); ++j) {
    if (projection(j, j) < kLeastNewPart) continue;
    const Eigen::VectorXd axis =
        (projection.col(j).array().abs() < kLeastChannelShare).select(0, projection.col(j)).normalized();
    projection -= axis * axis.transpose();
    rows.conservativeResize(rows.rows() + 1, Eigen::NoChange);
    rows.bottomRows(1) = axis.transpose();
  }
  return rows;
}

/// A mirror mixes only the channels of one such group.
std::vector<std::vector<int>> of_equal_thresholds(const std::vector<fem::Modes>& modes) {
  std::vector<double> thresholds;
  for (const fem::Modes& end : modes) thresholds.append_range(end.thresholds);
  std::vector<std::vector<int>> groups;
  for (int j = 0; j < count(thresholds); ++j) {
    const auto group = std::ranges::find_if(groups, [&](const std::vector<int>& known) {
      return fem::share_an_index(thresholds[known[0]], thresholds[j]);
    });
    (group == groups.end() ? groups.emplace_back() : *group).push_back(j);
  }
  return groups;
}

class Mirrored final : public Formulation {
 public:
  Mirrored(domain::Domain guide, int dimension, std::vector<symmetry::Mirror> mirrors)
      : Formulation(std::move(guide), dimension), mirrors_(std::move(mirrors)) {
    for (const symmetry::Mirror& mirror : mirrors_) {
      const mesh::Mirror& plane = planes_.emplace_back(
          mesh::Mirror{geometry::Frame::of(domain).inward(mirror.point), Vector(mirror.normal.data())});
      Eigen::Isometry3d reflection(Eigen::Translation3d(2 * plane.point.dot(plane.normal) * plane.normal));
      reflection.linear() -= 2 * plane.normal * plane.normal.transpose();
      for (int image = 0, half = count(unfolding_.images); image < half; ++image)
        unfolding_.images.push_back(reflection * unfolding_.images[image]);
    }
    unfolding_.ends.resize(unfolding_.images.size());
    for (int end = 0; end < count(openings); ++end) {
      const std::vector<int> images = images_of(end, &symmetry::Mirror::ends);
      for (int image = 0; image < count(images); ++image) unfolding_.ends[image].push_back(images[image]);
    }
  }

  [[nodiscard]] mesh::Mesh cells(const mesh::Options& given) const override {
    mesh::Options options = given;
    options.mirrors = planes_;
    try {
      mesh::Mesh mesh = mesh::build_mesh(domain, openings, options);
      keep_wholly_idle(mesh.idle_obstacles, &symmetry::Mirror::obstacles);
      keep_wholly_idle(mesh.idle_regions, &symmetry::Mirror::regions);
      keep_wholly_idle(mesh.idle_boundaries, &symmetry::Mirror::boundaries);
      return mesh;
    } catch (const SolveFailed&) {
      throw BrokenSymmetry();
    } catch (const InvalidInput&) {
      throw BrokenSymmetry();  // Only the whole guide tells truly into how many parts it falls.
    }
  }

  void offer_sectors(const mesh::Mesh& mesh, const fem::WeakForm& form, const std::vector<fem::Modes>& modes,
                     const SectorTaker& take) const override {
    const int images = count(unfolding_.images);
    const int channels = fem::channels_before(modes, count(modes));
    std::vector<std::vector<MatrixXd>> shapes(images);
    std::vector<MatrixXd> grams(images, MatrixXd::Zero(channels, channels));
    MatrixXd whole = MatrixXd::Zero(channels, channels);
    const std::vector<std::vector<int>> groups = of_equal_thresholds(modes);
    for (const fem::WeakForm::CutFacet& facet : form.cut_facets()) {
      const std::vector<MatrixXd> values = image_values(facet, modes);
      for (int odd = 0; odd < images; ++odd) {
        MatrixXd& shape = shapes[odd].emplace_back(MatrixXd::Zero(values[0].rows(), channels));
        for (int image = 0; image < images; ++image) shape += sign_of(odd, image) / std::sqrt(images) * values[image];
        for (const std::vector<int>& group : groups) {
          const MatrixXd own = shape(Eigen::indexing::all, group);
          grams[odd](group, group) += dense::inner_products(own, facet.rule.weights.asDiagonal() * own);
        }
      }
    }
    for (const MatrixXd& gram : grams) whole += gram;
    // The images of the points are as symmetric as the modes, so dividing by the whole undoes the quadrature's error.
    const Eigen::LDLT<MatrixXd> factors(whole);
    for (int odd = 0; odd < images; ++odd) {
      take({odd, {channels > 0 ? range_of(factors.solve(grams[odd])) : MatrixXd()}}, [&](Sector& sector) {
        for (MatrixXd& shape : shapes[odd]) shape = dense::product(shape, MatrixXd(sector.copies[0].transpose()));
        sector.space = fem::build_space(mesh, odd);
        sector.op = form.on(sector.space, shapes[odd], static_cast<int>(sector.copies[0].rows()));
      });
    }
  }

  [[nodiscard]] std::vector<int> twins(int end) const override { return images_of(end, &symmetry::Mirror::ends); }

  [[nodiscard]] mesh::Unfolding unfolding(double /*band*/) const override { return unfolding_; }

  [[nodiscard]] double weight(const Sector& sector, int /*copy*/, int image, int images) const override {
    return sign_of(sector.label, image) / std::sqrt(images);
  }

  [[nodiscard]] Folded folded(const Vector& point) const override {
    Folded result{point};
    for (int i = 0; i < count(planes_); ++i) {
      const double height = (point - planes_[i].point).dot(planes_[i].normal);
      if (std::abs(height) < kOnMirror) result.mirrors |= 1U << i;
      if (height < 0) result.image |= 1 << i;
    }
    result.point = unfolding_.images[result.image] * point;
    return result;
  }

  [[nodiscard]] double weight_at(const Sector& sector, int copy, const Folded& place) const override {
    return (place.mirrors & sector.label) != 0 ? 0 : weight(sector, copy, place.image, count(unfolding_.images));
  }

  [[nodiscard]] Eigen::VectorXd wall_shares(const Sector& sector, int source) const override {
    Eigen::VectorXd shares = Eigen::VectorXd::Zero(count(domain.sources));
    const std::vector<int> images = images_of(source, &symmetry::Mirror::sources);
    for (int image = 0; image < count(images); ++image)
      shares[images[image]] += weight(sector, 0, image, count(images));
    return shares;
  }

 private:
  using List = std::vector<int> symmetry::Mirror::*;

  /// What each image makes of an item of a list.
  [[nodiscard]] std::vector<int> images_of(int item, List list) const {
    std::vector<int> images{item};
    for (const symmetry::Mirror& mirror : mirrors_) {
      for (int image = 0, half = count(images); image < half; ++image) images.push_back((mirror.*list)[images[image]]);
    }
    return images;
  }

  void keep_wholly_idle(std::vector<int>& idle, List list) const {
    const std::set<int> in_front(idle.begin(), idle.end());
    std::erase_if(idle, [&](int item) {
      return !std::ranges::all_of(images_of(item, list), [&](int image) { return in_front.contains(image); });
    });
  }

  [[nodiscard]] std::vector<MatrixXd> image_values(const fem::WeakForm::CutFacet& facet,
                                                   const std::vector<fem::Modes>& modes) const {
    std::vector<MatrixXd> values;
    for (int image = 0; image < count(unfolding_.images); ++image) {
      std::vector<Vector> points = facet.rule.points;
      for (Vector& point : points) point = unfolding_.images[image] * point;
      values.push_back(fem::channel_values(openings, modes, unfolding_.end_in(image, facet.end), points));
    }
    return values;
  }

  std::vector<symmetry::Mirror> mirrors_;
  std::vector<mesh::Mirror> planes_;
  mesh::Unfolding unfolding_;  ///< An image has a bit for each mirror that it is reflected in.
};

}  // namespace

std::unique_ptr<Formulation> mirrored(domain::Domain guide, std::vector<symmetry::Mirror> mirrors) {
  const int dimension = guide.dimension;
  return std::make_unique<Mirrored>(std::move(guide), dimension, std::move(mirrors));
}

}  // namespace waveport::solver
