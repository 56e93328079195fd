#include "core/scattering/reduced_basis/reduced_basis.h"

#include <algorithm>
#include <deque>

namespace waveport::scattering {
namespace {

using Eigen::MatrixXcd;

constexpr int kFirstLaw = ReducedBasis::kFirstLaw;

class ProjectedMatching final : public Matching {
 public:
  ProjectedMatching(const ReducedBasis& data, SheetPoint point)
      : data_(data),
        point_(std::move(point)),
        z_(data.log_derivatives(point_.k)),
        factors_(data.factors(point_.lambda(), point_.root)),
        sectors_(data.sectors.size()) {}

  [[nodiscard]] std::vector<MatrixXcd> series(const std::vector<int>& columns, const Path& path) const override {
    const int orders = static_cast<int>(path.k.cols());
    const MatrixXcd terms =
        orders == 1 ? factors_ : data_.factors(point_.lambda(), point_.root, path.lambda_slope, orders - 1);
    const MatrixXcd z = data_.log_derivatives(path.k);
    std::vector<MatrixXcd> w(orders, MatrixXcd::Zero(z.rows(), count(columns)));
    for (int j = 0; j < count(columns); ++j) w[0](columns[j], j) = 1;
    for_each_copy(columns, [&](int sector, const Eigen::MatrixXd& copy, const Eigen::MatrixXd& loads) {
      std::vector<MatrixXcd> sides(orders);
      for (int order = 0; order < orders; ++order) sides[order] = loads * z(columns, order).asDiagonal();
      sides = factors(sector).series(weights(sector, terms, z), std::move(sides));
      for (int order = 0; order < orders; ++order) w[order] += traces(sector, copy, sides[order]);
    });
    return w;
  }

  [[nodiscard]] Complex log_determinant() const override {
    Complex sum = 0;
    for (int sector = 0; sector < count(sectors_); ++sector)
      sum += copies_of(sector) * factors(sector).log_determinant();
    return sum;
  }

  [[nodiscard]] Complex log_slope(const Path& path) const override {
    const MatrixXcd terms = data_.factors(point_.lambda(), point_.root, path.lambda_slope, 1);
    const MatrixXcd z = data_.log_derivatives(path.k);
    Complex sum = 0;
    for (int sector = 0; sector < count(sectors_); ++sector)
      sum += copies_of(sector) * factors(sector).log_slope(weights(sector, terms, z));
    return sum;
  }

  [[nodiscard]] State state(int channel) const override {
    return driven(z_[channel] * Eigen::VectorXcd::Unit(z_.size(), channel));
  }

  [[nodiscard]] State driven(const Eigen::VectorXcd& loads) const override {
    State result = joined([&](int sector, const Eigen::MatrixXd& copy) -> MatrixXcd {
      const projected::System& system = data_.sectors[sector].system;
      const Eigen::VectorXcd own = copy.lazyProduct(loads);
      if (own.isZero(0)) return MatrixXcd::Zero(system.size(), 1);
      return factors(sector).solve(system.loads.lazyProduct(own));
    });
    result.fluxes += loads;
    return result;
  }

  /// By inverse iteration. The sector that is singular outgrows the others.
  [[nodiscard]] State null_state() const override {
    const State result = joined([&](int sector, const Eigen::MatrixXd& copy) -> MatrixXcd {
      MatrixXcd vector = MatrixXcd::Zero(data_.sectors[sector].system.size(), 1);
      if (&copy != data_.sectors[sector].copies.data()) return vector;
      for (int i = 0; i < vector.size(); ++i) vector(i) = std::polar(1.0, static_cast<double>(i) * i);
      return factors(sector).solve(factors(sector).solve(vector).conjugate());
    });
    return result.times(1 / result.amplitudes.norm());
  }

  /// Term t takes the power −Im f_t |u|²_t.
  [[nodiscard]] Eigen::MatrixXd losses(const MatrixXcd& loads) const override {
    std::vector<int> lossy;
    for (int term = kFirstLaw; term < factors_.rows(); ++term) {
      if (factors_(term, 0).imag() != 0) lossy.push_back(term);
    }
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(data_.parts, loads.cols());
    for (int sector = 0; sector < count(sectors_); ++sector) {
      const projected::System& system = data_.sectors[sector].system;
      for (const Eigen::MatrixXd& copy : data_.sectors[sector].copies) {
        const MatrixXcd own = copy.lazyProduct(loads);
        if (own.isZero(0)) continue;
        const Eigen::MatrixXd energies = system.energies(lossy, factors(sector).solve(system.loads.lazyProduct(own)));
        for (int i = 0; i < count(lossy); ++i)
          result.row(data_.laws[lossy[i] - kFirstLaw].part) -= factors_(lossy[i], 0).imag() * energies.row(i);
      }
    }
    return result;
  }

 private:
  [[nodiscard]] double copies_of(int sector) const { return count(data_.sectors[sector].copies); }

  [[nodiscard]] projected::Weights weights(int sector, const MatrixXcd& terms, const MatrixXcd& z) const {
    return {terms, z(channels_of_loads(data_.sectors[sector].copies), Eigen::indexing::all)};
  }

  /// A sector is factorised only once it is needed, since a sweep may ask for no channel that it has.
  [[nodiscard]] const projected::Factors& factors(int sector) const {
    std::optional<projected::Factors>& made = sectors_[sector];
    return made ? *made : made.emplace(data_.sectors[sector].system, weights(sector, factors_, z_));
  }

  /// Pᵀ Bᵀ u.
  [[nodiscard]] MatrixXcd traces(int sector, const Eigen::MatrixXd& copy, const MatrixXcd& u) const {
    const MatrixXcd own = data_.sectors[sector].system.loads.transpose().lazyProduct(u);
    return copy.transpose().lazyProduct(own);
  }

  /// Visits each copy that some of these channels load, with B P for them.
  void for_each_copy(const std::vector<int>& columns, const auto& visit) const {
    for (int sector = 0; sector < count(sectors_); ++sector) {
      for (const Eigen::MatrixXd& copy : data_.sectors[sector].copies) {
        const Eigen::MatrixXd shares = copy(Eigen::indexing::all, columns);
        if (!shares.isZero(0)) visit(sector, copy, data_.sectors[sector].system.loads.lazyProduct(shares));
      }
    }
  }

  /// The state that has these amplitudes in each copy of each sector.
  [[nodiscard]] State joined(const auto& amplitudes_in) const {
    State result{Eigen::VectorXcd::Zero(z_.size()), {}, Eigen::VectorXcd(data_.terms())};
    for (int sector = 0, first = 0; sector < count(sectors_); ++sector) {
      for (const Eigen::MatrixXd& copy : data_.sectors[sector].copies) {
        const MatrixXcd u = amplitudes_in(sector, copy);
        result.traces += traces(sector, copy, u);
        result.amplitudes.segment(first, u.size()) = u;
        first += static_cast<int>(u.size());
      }
    }
    result.fluxes = z_.cwiseProduct(result.traces);
    return result;
  }

  const ReducedBasis& data_;
  SheetPoint point_;
  Eigen::VectorXcd z_;
  MatrixXcd factors_;
  mutable std::vector<std::optional<projected::Factors>> sectors_;
};

}  // namespace

Structure ReducedBasis::structure() const {
  return {.is_linear = false,
          .is_self_adjoint = false,
          .is_dispersive = std::ranges::any_of(laws, [](const Term& term) { return term.factor.uses("k"); })};
}

double ReducedBasis::flops(int derivatives) const {
  constexpr double kSlowdown = 8;  // Complex factorisations have no lanes to share.
  double total = 0;
  for (const Sector& sector : sectors)
    total += kSlowdown * square(sector.system.size()) * (sector.system.size() + (1 + derivatives) * loads());
  return total;
}

std::unique_ptr<Matching> ReducedBasis::match(SheetPoint point) const {
  return std::make_unique<ProjectedMatching>(*this, std::move(point));
}

int ReducedBasis::terms() const {
  int total = 0;
  for (const Sector& sector : sectors) total += count(sector.copies) * sector.system.size();
  return total;
}

MatrixXcd ReducedBasis::factors(Complex lambda, Complex root, Complex slope, int order) const {
  MatrixXcd result = MatrixXcd::Zero(kFirstLaw + count(laws), order + 1);
  result(0, 0) = 1;
  result(1, 0) = -lambda;
  if (order == 0) {
    for (int term = 0; term < count(laws); ++term) result(kFirstLaw + term, 0) = laws[term].factor.at(root);
    return result;
  }
  result(1, 1) = -slope;
  law::Series path{std::vector<Complex>(order + 1)};
  path.terms[0] = lambda;
  path.terms[1] = slope;
  const law::Series roots = power(root, 0.5, path);
  for (int term = 0; term < count(laws); ++term) {
    const law::Series series = laws[term].factor.along(roots, path);
    for (int r = 0; r <= order; ++r) result(kFirstLaw + term, r) = series[r];
  }
  return result;
}

std::vector<int> channels_of_loads(const std::vector<Eigen::MatrixXd>& copies) {
  std::vector<int> channels(copies[0].rows());
  for (int load = 0; load < count(channels); ++load)
    (copies[0].row(load).cwiseAbs() + copies.back().row(load).cwiseAbs()).maxCoeff(&channels[load]);
  return channels;
}

}  // namespace waveport::scattering
