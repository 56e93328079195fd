#include "core/scattering/network/measured.h"

#include <algorithm>

#include "core/common/errors.h"
#include "core/common/formula/series.h"

namespace waveport::scattering {
namespace {

class Interpolated final : public Matching {
 public:
  Interpolated(const Measured& data, SheetPoint point) : data_(data), point_(std::move(point)) {
    const auto above = std::ranges::lower_bound(data.roots, point_.root.real()) - data.roots.begin();
    first_ = std::clamp(static_cast<int>(above) - data.nodes / 2, 0, count(data.roots) - data.nodes);
    every_channel_ = std::views::iota(0, data.loads()) | std::ranges::to<std::vector>();
  }

  /// w = (I − S)/2, where S takes traces to traces.
  [[nodiscard]] std::vector<Eigen::MatrixXcd> series(const std::vector<int>& columns, const Path& path) const override {
    const int orders = static_cast<int>(path.k.cols());
    const std::vector<law::Series> weights = lagrange_weights(path);
    std::vector<law::Series> roots;  // √k.
    for (int j = 0; j < path.k.rows(); ++j) {
      const Eigen::VectorXcd k = path.k.row(j);
      roots.push_back(power(std::sqrt(k[0]), 0.5, law::Series{{k.begin(), k.end()}}));
    }
    std::vector<Eigen::MatrixXcd> w(orders, Eigen::MatrixXcd(data_.loads(), count(columns)));
    for (int row = 0; row < data_.loads(); ++row) {
      for (int column = 0; column < count(columns); ++column) {
        law::Series entry = weights[0].constant(0);
        for (int node = 0; node < data_.nodes; ++node)
          entry = entry + weights[node] * entry.constant(data_.matrices[first_ + node](row, columns[column]));
        entry = entry.constant(row == columns[column] ? 1 : 0) - entry * roots[columns[column]] / roots[row];
        for (int r = 0; r < orders; ++r) w[r](row, column) = entry[r] / 2.0;
      }
    }
    return w;
  }

  [[nodiscard]] Complex log_determinant() const override { return 0; }
  [[nodiscard]] Complex log_slope(const Path& /*path*/) const override { return 0; }
  [[nodiscard]] State state(int channel) const override {
    return driven(kI * point_.k[channel] * Eigen::VectorXcd::Unit(data_.loads(), channel));
  }
  [[nodiscard]] State driven(const Eigen::VectorXcd& loads) const override {
    const Eigen::VectorXcd waves = loads.cwiseQuotient(kI * point_.k);
    const Eigen::VectorXcd traces = series(every_channel_, {0, point_.k})[0].lazyProduct(waves) - waves;
    return {traces, loads + kI * point_.k.cwiseProduct(traces)};
  }
  [[nodiscard]] State null_state() const override { throw BrokenInvariant("a measured part was searched"); }

  /// By Green's identity.
  [[nodiscard]] Eigen::MatrixXd losses(const Eigen::MatrixXcd& loads) const override {
    Eigen::MatrixXd result(1, loads.cols());
    for (int column = 0; column < loads.cols(); ++column) {
      const State field = driven(loads.col(column));
      result(column) = field.fluxes.dot(field.traces).imag();
    }
    return result;
  }

 private:
  [[nodiscard]] std::vector<law::Series> lagrange_weights(const Path& path) const {
    law::Series root{std::vector<Complex>(path.k.cols())};
    root.terms[0] = point_.lambda();
    if (root.size() > 1) root.terms[1] = path.lambda_slope;
    root = power(point_.root, 0.5, root);
    std::vector<law::Series> weights(data_.nodes, root.constant(1));
    const double* places = &data_.roots[first_];
    for (int node = 0; node < data_.nodes; ++node) {
      for (int other = 0; other < data_.nodes; ++other) {
        if (other != node)
          weights[node] =
              weights[node] * (root - root.constant(places[other])) * root.constant(1 / (places[node] - places[other]));
      }
    }
    return weights;
  }

  const Measured& data_;
  SheetPoint point_;
  int first_ = 0;  ///< Of the nodes.
  std::vector<int> every_channel_;
};

}  // namespace

std::unique_ptr<Matching> Measured::match(SheetPoint point) const {
  return std::make_unique<Interpolated>(*this, std::move(point));
}

}  // namespace waveport::scattering
