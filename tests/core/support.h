#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <Eigen/Core>
#include <random>

#include "core/common/errors.h"
#include "core/scattering/r_matrix/r_matrix.h"
#include "core/scattering/sweep.h"
#include "core/solver/build_model.h"
#include "core/studies/resonances/search.h"

namespace waveport::test {

/// Uniform numbers that are the same with every standard library.
class Draw {
 public:
  explicit Draw(int seed) : random_(seed) {}
  double operator()(double low, double high) {
    return std::lerp(low, high, static_cast<double>(random_()) / 4294967296.0);
  }

 private:
  std::mt19937 random_;
};

/// A channel along x with both reference planes at 0, to which a test appends what is in it.
inline std::string channel(double width = 2) {
  return fmt::format(
      "ends: [{{name: left, at: [0, 0], direction: [-1, 0], width: {0}}},\n"
      "       {{name: right, at: [0, 0], direction: [1, 0], width: {0}}}]\n",
      width);
}

inline std::string obstacle(double radius = 0.3, double offset = 0.1) {
  return channel() + fmt::format("obstacles: [{{disk: {{center: [0, {}], radius: {}}}}}]\n", offset, radius);
}

inline domain::Domain read(const std::string& document) { return domain::read_domain({document, {}, {}}); }

inline scattering::Model solved(const std::string& document, double magnitude, double tolerance = 1e-8, int depth = 0,
                                const scattering::Overrides& overrides = {}) {
  const domain::Domain domain = read(document);
  const double band = planning::band_for(resonance::search_reach(magnitude, domain.size), tuning_for(domain.dimension));
  return solver::build_model(domain, {band, tolerance, depth, overrides});
}

struct Estimate {
  Eigen::MatrixXcd value;
  double error;
};

/// The matrices of a sweep of one point.
inline std::vector<Estimate> at(const scattering::Model& model, Complex lambda,
                                const scattering::SweepQuery& query = {}) {
  const scattering::Block block = sweep(model, query, {&lambda, 1}).at(0);
  const int size = count(block.channels);
  std::vector<Estimate> result;
  result.reserve(block.matrices.size());
  for (const scattering::MatrixRun& run : block.matrices) {
    result.push_back({Eigen::Map<const Eigen::MatrixXcd>(run.entries.data(), size, size).transpose(), run.errors[0]});
  }
  return result;
}

inline double distance(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b) {
  return a.rows() != b.rows() ? kInfinity : std::sqrt((a - b).cwiseAbs2().maxCoeff<Eigen::PropagateNaN>());
}

inline double from_unitary(const Eigen::MatrixXcd& s) {
  return distance(s.adjoint().lazyProduct(s), Eigen::MatrixXcd::Identity(s.rows(), s.cols()));
}

/// The message of the error that `work` throws.
inline std::string refusal(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace waveport::test
