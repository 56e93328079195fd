#include "core/scattering/reduced_basis/system.h"

#include <Eigen/LU>
#include <algorithm>
#include <numeric>

namespace waveport::projected {
namespace {

/// A pivot may be this many times the least before it, and rounding grows by as much. A lower bound keeps more digits,
/// and sends more points to the slower factorisation.
constexpr double kMostPivotGrowth = 1e3;

Split split(const Eigen::MatrixXcd& matrix) {
  Split result(static_cast<int>(matrix.rows()), static_cast<int>(matrix.cols()));
  for (int j = 0; j < matrix.cols(); ++j) {
    for (int i = 0; i < matrix.rows(); ++i) result.set(i, j, matrix(i, j));
  }
  return result;
}

/// Divides a column by its pivot below the diagonal, and clears the rest of the run that holds the diagonal.
void finish_column(Split& columns, int column, int step, int rows, Complex pivot) {
  const Complex inverse = 1.0 / pivot;
  for (int i = step / Split::kRun * Split::kRun; i <= step; ++i) columns.set(i, column, 0);
  for (int i = step + 1; i < rows; ++i) columns.set(i, column, columns(i, column) * inverse);
}

}  // namespace

Eigen::MatrixXd System::energies(const std::vector<int>& which, const Eigen::MatrixXcd& states) const {
  const Split parts = split(states);
  Eigen::MatrixXd result(count(which), states.cols());
  for (int row = 0; row < count(which); ++row) {
    for (int j = 0; j < states.cols(); ++j)
      result(row, j) = packed_energy(terms.col(which[row]).data(), size(), parts.column(j), parts.stride);
  }
  return result;
}

Split Factors::interior(const Weights& weights, int order) const {
  Split sum(packed(size_, 0), 1);
  for (int t = 0; t < system_.terms.cols(); ++t)
    add_scaled(system_.terms.col(t).data(), packed(size_, 0), weights.terms(t, order), sum);
  return sum;
}

void Factors::gather(const Split& matrix, int step, double* column) const {
  for (int i = step; i < size_; ++i) {
    const double* entry = matrix.column(0) + packed(order_[i], order_[step]);
    column[i] = entry[0];
    column[columns_.stride + i] = entry[matrix.stride];
  }
}

void Factors::exchange(int step, int other, std::vector<Complex>& diagonal) {
  std::swap(order_[step], order_[other]);
  std::swap(diagonal[step], diagonal[other]);
  for (double* half = columns_.column(0); half < columns_.column(loads_ + step); half += columns_.stride)
    std::swap(half[step], half[other]);
}

Eigen::MatrixXcd Factors::full(const Weights& weights, int order) const {
  const Split sum = interior(weights, order);
  const Eigen::MatrixXcd fluxes = weights.fluxes.col(order).asDiagonal() * system_.loads.transpose();
  const auto entry = [&](Eigen::Index i, Eigen::Index j) {
    return sum(packed(static_cast<int>(i), static_cast<int>(j)), 0);
  };
  return Eigen::MatrixXcd::NullaryExpr(size_, size_, entry) - system_.loads.lazyProduct(fluxes);
}

void Factors::factorise_with_row_pivots(const Weights& weights) {
  Eigen::MatrixXcd matrix = full(weights, 0);
  lu_ = std::make_shared<Eigen::PartialPivLU<Eigen::MatrixXcd>>(matrix);
  // Inverse iteration solves with a singular H, so a pivot of exactly 0 is moved by rounding.
  if ((lu_->matrixLU().diagonal().array() != 0.0).all()) return;
  matrix.diagonal().array() += kRounding * matrix.norm();
  lu_->compute(matrix);
}

Factors::Factors(const System& system, const Weights& weights)
    : system_(system),
      size_(system.size()),
      loads_(static_cast<int>(system.loads.cols())),
      order_(size_),
      columns_(size_, loads_ + size_),
      pivots_(loads_ + size_) {
  std::iota(order_.begin(), order_.end(), 0);
  const Split matrix = interior(weights, 0);
  std::vector<Complex> diagonal(size_);
  for (int i = 0; i < size_; ++i) diagonal[i] = matrix(packed(i, i), 0);
  for (int j = 0; j < loads_; ++j) {
    pivots_[j] = weights.fluxes(j, 0);
    std::copy_n(system.loads.col(j).data(), size_, columns_.column(j));
    for (int i = 0; i < size_; ++i) diagonal[i] -= pivots_[j] * square(system.loads(i, j));
  }
  std::vector<Complex> row(pivots_.size());
  double least_pivot = kInfinity;
  for (int step = 0, own = loads_; step < size_; ++step, ++own) {
    const auto size_of = [](Complex z) { return std::abs(z.real()) + std::abs(z.imag()); };
    const auto largest = std::ranges::max_element(diagonal.begin() + step, diagonal.end(), {}, size_of);
    exchange(step, static_cast<int>(largest - diagonal.begin()), diagonal);
    for (int j = 0; j < own; ++j) row[j] = pivots_[j] * columns_(step, j);
    gather(matrix, step, columns_.column(own));
    subtract_columns(columns_, 0, row.data(), own, step, size_, columns_.column(own));
    // A pivot of exactly 0 is known only to rounding, like any other.
    pivots_[own] = columns_(step, own) == 0.0 ? square(kRounding) : columns_(step, own);
    least_pivot = std::min(least_pivot, size_of(pivots_[own]));
    if (size_of(pivots_[own]) > kMostPivotGrowth * least_pivot) {
      factorise_with_row_pivots(weights);
      return;
    }
    finish_column(columns_, own, step, size_, pivots_[own]);
    for (int i = step + 1; i < size_; ++i) diagonal[i] -= pivots_[own] * columns_(i, own) * columns_(i, own);
  }
}

Eigen::MatrixXcd Factors::solve(const Eigen::MatrixXcd& sides) const {
  if (lu_) return lu_->solve(sides);
  Eigen::MatrixXcd result(size_, sides.cols());
  Split x(size_, 1);
  std::vector<Complex> known(size_);
  for (int column = 0; column < sides.cols(); ++column) {
    for (int i = 0; i < size_; ++i) x.set(i, 0, sides(order_[i], column));
    for (int top = 0; top < size_; top += Split::kRun) {
      const int bottom = std::min(top + Split::kRun, size_);
      subtract_columns(columns_, loads_, known.data(), top, top, bottom, x.column(0));
      for (int i = top; i < bottom; ++i) {
        known[i] = x(i, 0);
        for (int j = top; j < i; ++j) known[i] -= columns_(i, loads_ + j) * known[j];
      }
    }
    for (int i = size_ - 1; i >= 0; --i) {
      x.set(i, 0,
            known[i] / pivots_[loads_ + i] - dot(columns_.column(loads_ + i), x.column(0), i + 1, size_, x.stride));
      result(order_[i], column) = x(i, 0);
    }
  }
  return result;
}

std::vector<Eigen::MatrixXcd> Factors::series(const Weights& weights, std::vector<Eigen::MatrixXcd> sides) const {
  std::vector<Split> changes;
  for (int order = 1; order < count(sides); ++order) changes.push_back(interior(weights, order));
  for (int order = 0; order < count(sides); ++order) {
    sides[order] = solve(sides[order]);
    if (order + 1 == count(sides)) break;
    const Split states = split(sides[order]);
    const Eigen::MatrixXcd traces = system_.loads.transpose().lazyProduct(sides[order]);
    for (int later = order + 1; later < count(sides); ++later) {
      const Eigen::MatrixXcd fluxes = weights.fluxes.col(later - order).asDiagonal() * traces;
      sides[later] += system_.loads.lazyProduct(fluxes);
      for (int j = 0; j < traces.cols(); ++j) {
        Split change(size_, 1);
        subtract_packed(changes[later - order - 1], size_, states.column(j), change.column(0), change.stride);
        for (int i = 0; i < size_; ++i) sides[later](i, j) += change(i, 0);
      }
    }
  }
  return sides;
}

Complex Factors::log_determinant() const {
  if (lu_)
    return lu_->matrixLU().diagonal().array().log().sum() +
           std::log(Complex(lu_->permutationP().determinant() > 0 ? 1 : -1));
  Complex sum = 0;
  for (int step = 0; step < size_; ++step) sum += std::log(pivots_[loads_ + step]);
  return sum;
}

/// Step j forms c = h − Σ l_m d_m l_jm, and then d = c_j and l = c/d.
Complex Factors::log_slope(const Weights& weights) const {
  if (lu_) return solve(full(weights, 1)).trace();  // Jacobi's formula.
  const Split matrix = interior(weights, 1);
  Split slopes(size_, size_);
  std::vector<Complex> pivot_slopes(pivots_.size());
  for (int j = 0; j < loads_; ++j) pivot_slopes[j] = weights.fluxes(j, 1);
  std::vector<Complex> row(size_);
  std::vector<Complex> row_slopes(pivots_.size());
  Complex sum = 0;
  for (int step = 0, own = loads_; step < size_; ++step, ++own) {
    for (int j = 0; j < own; ++j) row_slopes[j] = pivot_slopes[j] * columns_(step, j);
    for (int j = 0; j < step; ++j) {
      row[j] = pivots_[loads_ + j] * columns_(step, loads_ + j);
      row_slopes[loads_ + j] += pivots_[loads_ + j] * slopes(step, j);
    }
    gather(matrix, step, slopes.column(step));
    subtract_columns(columns_, 0, row_slopes.data(), own, step, size_, slopes.column(step));
    subtract_columns(slopes, 0, row.data(), step, step, size_, slopes.column(step));
    pivot_slopes[own] = slopes(step, step);
    subtract_columns(columns_, own, &pivot_slopes[own], 1, step, size_, slopes.column(step));
    finish_column(slopes, step, step, size_, pivots_[own]);
    sum += pivot_slopes[own] / pivots_[own];
  }
  return sum;
}

}  // namespace waveport::projected
