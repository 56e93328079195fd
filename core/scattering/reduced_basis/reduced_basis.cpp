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
        factors_(data.factors(point_.lambda(), point_.root)),
        sectors_(data.sectors.size()) {}

  [[nodiscard]] std::vector<MatrixXcd> series(const std::vector<int>& columns, const Path& path) const override {
    const int orders = static_cast<int>(path.k.cols());
    const MatrixXcd terms =
        orders == 1 ? factors_ : data_.factors(point_.lambda(), point_.root, path.lambda_slope, orders - 1);
    std::vector<MatrixXcd> w(orders, MatrixXcd::Zero(point_.k.size(), count(columns)));
    for (int j = 0; j < count(columns); ++j) w[0](columns[j], j) = 1;
    for_each_copy(columns, [&](int sector, const Eigen::MatrixXd& copy, const Eigen::MatrixXd& loads) {
      std::vector<MatrixXcd> sides(orders);
      for (int order = 0; order < orders; ++order) sides[order] = loads * (kI * path.k(columns, order)).asDiagonal();
      sides = factors(sector).series(weights(sector, terms, path.k), std::move(sides));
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

  [[nodiscard]] Complex log_slope(Complex lambda_slope, const Eigen::VectorXcd& k_slope) const override {
    const MatrixXcd terms = data_.factors(point_.lambda(), point_.root, lambda_slope, 1);
    MatrixXcd k(k_slope.size(), 2);
    k.col(0) = point_.k;
    k.col(1) = k_slope;
    Complex sum = 0;
    for (int sector = 0; sector < count(sectors_); ++sector)
      sum += copies_of(sector) * factors(sector).log_slope(weights(sector, terms, k));
    return sum;
  }

  [[nodiscard]] State state(int channel) const override {
    State result = joined([&](int sector, const Eigen::MatrixXd& copy) -> MatrixXcd {
      return factors(sector).solve(kI * point_.k[channel] *
                                   data_.sectors[sector].system.loads.lazyProduct(copy.col(channel)));
    });
    result.traces[channel] += 1;
    return result;
  }

  /// By inverse iteration. The sector that is singular outgrows the others.
  [[nodiscard]] State null_state() const override {
    State result = joined([&](int sector, const Eigen::MatrixXd& copy) -> MatrixXcd {
      MatrixXcd vector = MatrixXcd::Zero(data_.sectors[sector].system.size(), 1);
      if (&copy != data_.sectors[sector].copies.data()) return vector;
      for (int i = 0; i < vector.size(); ++i) vector(i) = std::polar(1.0, static_cast<double>(i) * i);
      return factors(sector).solve(factors(sector).solve(vector).conjugate());
    });
    const double norm = result.amplitudes.norm();
    result.traces /= norm;
    result.amplitudes /= norm;
    return result;
  }

  /// A wave of unit power has the field −2u/√k, with H u = B iκ e, and term t takes the power −Im f_t |field|²_t.
  [[nodiscard]] Eigen::MatrixXd losses(const std::vector<int>& columns) const override {
    std::vector<int> lossy;
    for (int term = kFirstLaw; term < factors_.rows(); ++term) {
      if (factors_(term, 0).imag() != 0) lossy.push_back(term);
    }
    Eigen::MatrixXd result = Eigen::MatrixXd::Zero(data_.parts, count(columns));
    for_each_copy(columns, [&](int sector, const Eigen::MatrixXd& /*copy*/, const Eigen::MatrixXd& loads) {
      const MatrixXcd fields = factors(sector).solve(loads * (2 * point_.k(columns).cwiseSqrt()).asDiagonal());
      const Eigen::MatrixXd energies = data_.sectors[sector].system.energies(lossy, fields);
      for (int i = 0; i < count(lossy); ++i)
        result.row(data_.laws[lossy[i] - kFirstLaw].part) -= factors_(lossy[i], 0).imag() * energies.row(i);
    });
    return result;
  }

 private:
  [[nodiscard]] double copies_of(int sector) const { return count(data_.sectors[sector].copies); }

  [[nodiscard]] projected::Weights weights(int sector, const MatrixXcd& terms, const MatrixXcd& k) const {
    return {terms, kI * k(channels_of_loads(data_.sectors[sector].copies), Eigen::all)};
  }

  /// A sector is factorised only once it is needed, since a sweep may ask for no channel that it has.
  [[nodiscard]] const projected::Factors& factors(int sector) const {
    std::optional<projected::Factors>& made = sectors_[sector];
    return made ? *made : made.emplace(data_.sectors[sector].system, weights(sector, factors_, point_.k));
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
        const Eigen::MatrixXd shares = copy(Eigen::all, columns);
        if (!shares.isZero(0)) visit(sector, copy, data_.sectors[sector].system.loads.lazyProduct(shares));
      }
    }
  }

  /// The state that has these amplitudes in each copy of each sector.
  [[nodiscard]] State joined(const auto& amplitudes_in) const {
    State result{Eigen::VectorXcd::Zero(point_.k.size()), Eigen::VectorXcd(data_.terms())};
    for (int sector = 0, first = 0; sector < count(sectors_); ++sector) {
      for (const Eigen::MatrixXd& copy : data_.sectors[sector].copies) {
        const MatrixXcd u = amplitudes_in(sector, copy);
        result.traces += traces(sector, copy, u);
        result.amplitudes.segment(first, u.size()) = u;
        first += static_cast<int>(u.size());
      }
    }
    return result;
  }

  const ReducedBasis& data_;
  SheetPoint point_;
  MatrixXcd factors_;
  mutable std::vector<std::optional<projected::Factors>> sectors_;
};

}  // namespace

bool ReducedBasis::is_dispersive() const {
  return std::ranges::any_of(laws, [](const Term& term) { return term.factor.uses("k"); });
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
  for (int load = 0; load < count(channels); ++load) copies[0].row(load).cwiseAbs().maxCoeff(&channels[load]);
  return channels;
}

}  // namespace waveport::scattering
