#include "core/scattering/smatrix.h"

#include <algorithm>

namespace waveport::scattering {
namespace {

bool at_threshold(const Response& data, Complex lambda) {
  return std::ranges::any_of(data.channels, [&](const Channel& channel) { return lambda == channel.threshold; });
}

/// The binomial series of value · (1 + t/k²)^power.
void binomial(Complex value, double power, Complex k, std::span<Complex> series) {
  series[0] = value;
  const Complex ratio = series.size() > 1 ? 1.0 / (k * k) : 0;
  for (int r = 1; r < count(series); ++r) series[r] = series[r - 1] * ratio * ((power - (r - 1)) / r);
}

/// The series of a wavenumber in λ. At a threshold the variable is the k of its own channels, and the others stand
/// still.
void wavenumber_series(Complex k, double sign, bool is_threshold, std::span<Complex> series) {
  if (!is_threshold) return binomial(k, 0.5, k, series);
  for (int r = 0; r < count(series); ++r) series[r] = r == 0 ? k : r == 1 && k == 0.0 ? sign : 0;
}

/// Multiplies a series, whose coefficients lie `stride` apart, by another.
void multiply(Complex* series, std::size_t stride, std::span<const Complex> by) {
  for (std::size_t n = by.size(); n-- > 0;) {
    Complex sum = 0;
    for (std::size_t r = 0; r <= n; ++r) sum += by[r] * series[(n - r) * stride];
    series[n * stride] = sum;
  }
}

}  // namespace

SMatrixSeries::SMatrixSeries(const Response& data, const ThresholdSet& sheet, std::vector<int> block, int order,
                             Normalization normalization, const lanes::Kernel* kernel)
    : data_(data),
      sheet_(sheet),
      block_(std::move(block)),
      order_(order),
      normalization_(normalization),
      is_symmetric_(normalization == Normalization::kFlux && data.structure().is_reciprocal),
      kernel_(kernel),
      problem_(kernel != nullptr ? data.lane_problem() : std::nullopt),
      roots_(block_.size()),
      factors_(block_.size() * kFactors * (order_ + 1)),
      scratch_(order_ + 1) {
  for (int j = 0; j < count(data.channels); ++j) {
    if (!std::ranges::contains(block_, j)) columns_.push_back(j);
  }
  columns_.append_range(block_);
  for (const int j : columns_) {
    thresholds_.push_back(data.channels[j].threshold);
    signs_.push_back(names(sheet, data.channels[j]) ? -1 : 1);
  }
  columns_.append_range(std::views::iota(count(data.channels), data.loads()));
}

void SMatrixSeries::keep_column(int place) {
  first_column_ = place;
  incoming_ = {block_[place]};
  is_symmetric_ = false;
  problem_.reset();
}

Path SMatrixSeries::path_from(const SheetPoint& point) const {
  const bool threshold = at_threshold(data_, point.lambda());
  Path path{threshold ? 0.0 : 1.0, Eigen::MatrixXcd(point.k.size(), order_ + 1)};
  Eigen::VectorXcd k(order_ + 1);
  for (int j = 0; j < point.k.size(); ++j) {
    wavenumber_series(point.k[j], names(sheet_, data_.channels[j]) ? -1 : 1, threshold, {k.data(), order_ + 1});
    path.k.row(j) = k;
  }
  return path;
}

void SMatrixSeries::put_inverses(Complex lambda, double* lane, std::size_t width) const {
  const Eigen::MatrixXcd z = data_.log_derivatives(path_from(point_on(sheet_, data_.channels, lambda)).k);
  std::vector<Complex> inverse(order_ + 1);
  for (std::size_t i = 0; i < signs_.size(); ++i) {
    for (int n = 0; n < count(inverse); ++n) {
      Complex sum = n == 0 ? 1 : 0;
      for (int r = 1; r <= n; ++r) sum += z(columns_[i], r) * inverse[n - r];
      inverse[n] = -sum / z(columns_[i], 0);
      lane[2 * (n * signs_.size() + i) * width] = inverse[n].real();
      lane[(2 * (n * signs_.size() + i) + 1) * width] = inverse[n].imag();
    }
  }
}

void SMatrixSeries::solve_carefully(Complex lambda, std::span<Complex> w, std::span<double> losses) const {
  const SheetPoint point = point_on(sheet_, data_.channels, lambda);
  const Path path = path_from(point);
  auto out = w.begin();
  const std::unique_ptr<Matching> system = data_.match(point);
  if (!losses.empty()) {
    Eigen::MatrixXcd loads = Eigen::MatrixXcd::Zero(data_.loads(), count(incoming_));
    for (int column = 0; const int j : incoming_) {
      Complex z;
      data_.channels[j].termination->log_derivative(data_.channels[j], {&point.k[j], 1}, {&z, 1});
      loads(j, column++) = 2 * std::sqrt(z.imag());
    }
    std::ranges::copy(system->losses(loads).reshaped(), losses.begin());
  }
  for (const Eigen::MatrixXcd& coefficient : system->series(incoming_, path)) {
    for (const int row : block_) out = std::ranges::copy(coefficient.row(row), out).out;
  }
}

void SMatrixSeries::prepare_factors(Complex lambda) {
  const bool threshold = order_ > 0 && at_threshold(data_, lambda);
  for (std::size_t j = 0; j < block_.size(); ++j) {
    const Channel& channel = data_.channels[block_[j]];
    const double sign = signs_[signs_.size() - block_.size() + j];
    const Complex k = channel.wavenumber(lambda);
    wavenumber_series(sign * k, sign, threshold, scratch_);
    channel.termination->factors(channel, scratch_, {factor(j, kOutgoing), factor(j, kIncoming), factor(j, kDirect)});

    const bool is_flux = normalization_ == Normalization::kFlux;
    roots_[j] = (k.imag() == 0 ? Complex(std::sqrt(k.real())) : std::sqrt(k)) * (sign < 0 ? -kI : 1);
    const Complex scale = is_flux ? roots_[j] : 1 / channel.termination->gain();
    // √k is the fourth root of λ − μ. A wave with k = 0 brings no flux to any channel but those of its own threshold.
    const double power = is_flux && !threshold ? 1.0 / 4 : 0;
    binomial(scale, power, power == 0 ? 1 : k, factor(j, kScaledOutgoing));
    binomial(scale == 0.0 ? 0 : 1.0 / scale, -power, power == 0 ? 1 : k, factor(j, kScaledIncoming));
    multiply(factor(j, kScaledOutgoing).data(), 1, factor(j, kOutgoing));
    multiply(factor(j, kScaledIncoming).data(), 1, factor(j, kIncoming));
  }
}

void SMatrixSeries::finish(Complex lambda, std::span<Complex> series) {
  prepare_factors(lambda);
  const std::size_t size = block_.size();
  const std::size_t width = incoming_.size();
  const std::size_t step = size * width;
  for (Complex& w : series) w *= -2;
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = first_column_; column < first_column_ + width; ++column) {
      Complex* entry = &series[row * width + column - first_column_];
      for (std::size_t n = 0; row == column && n <= order_; ++n) entry[n * step] += factor(row, kDirect)[n];
      // Each pair of a symmetric matrix is taken from the column of larger k, which has more digits.
      if (is_symmetric_ && std::pair(std::norm(roots_[column]), column) < std::pair(std::norm(roots_[row]), row))
        continue;
      // Equal roots cancel, and their own series would grow without bound near the threshold.
      const bool cancels = normalization_ == Normalization::kFlux && roots_[row] == roots_[column];
      multiply(entry, step, factor(row, cancels ? kOutgoing : kScaledOutgoing));
      multiply(entry, step, factor(column, cancels ? kIncoming : kScaledIncoming));
      for (std::size_t n = 0; is_symmetric_ && n <= order_; ++n)
        series[n * step + column * size + row] = entry[n * step];
    }
  }
}

void SMatrixSeries::evaluate(std::span<const Complex> lambdas, std::span<Complex> coefficients,
                             std::span<double> losses) {
  if (block_.empty()) return;
  const lanes::Kernel& kernel = problem_ ? *kernel_ : lanes::kSse2;
  lanes::Problem problem = problem_.value_or(lanes::Problem{});
  problem.block = count(block_);
  problem.order = static_cast<int>(order_);
  problem.columns = columns_.data();
  problem.thresholds = thresholds_.data();
  problem.signs = signs_.data();
  const std::size_t width = kernel.width;
  const LaneBuffer scratch(kernel, kernel.scratch_size(problem));
  const LaneBuffer w(kernel, 2 * stride());
  const LaneBuffer io(kernel, 3);
  const bool needs_inverses = problem_ && !data_.is_straight();
  const LaneBuffer inverses(kernel, needs_inverses ? 2 * (order_ + 1) * signs_.size() : 0);
  if (needs_inverses) problem.inverses = inverses.data();
  double* re = io.data();
  double* im = re + width;
  double* growth = im + width;
  for (std::size_t first = 0; first < lambdas.size(); first += width) {
    bool real = true;
    for (std::size_t lane = 0; lane < width; ++lane) {
      const Complex lambda = lambdas[std::min(first + lane, lambdas.size() - 1)];
      re[lane] = lambda.real();
      im[lane] = lambda.imag();
      growth[lane] = kInfinity;
      if (needs_inverses) put_inverses(lambda, &inverses[lane], width);
      real = real && im[lane] == 0;
    }
    if (problem_) kernel.solve(problem, re, real ? nullptr : im, scratch.data(), w.data(), growth);
    for (std::size_t lane = 0; lane < width && first + lane < lambdas.size(); ++lane) {
      const std::span<Complex> series = coefficients.subspan((first + lane) * stride(), stride());
      if (growth[lane] <= kMostLaneGrowth) {
        for (std::size_t i = 0; i < series.size(); ++i)
          series[i] = {w[2 * i * width + lane], w[(2 * i + 1) * width + lane]};
      } else {
        const std::size_t each = losses.size() / lambdas.size();
        solve_carefully(lambdas[first + lane], series, losses.subspan((first + lane) * each, each));
      }
      finish(lambdas[first + lane], series);
    }
  }
}

}  // namespace waveport::scattering
