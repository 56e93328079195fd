#include "core/scattering/smatrix.h"

#include "core/scattering/r_matrix/r_matrix.h"

namespace waveport::scattering {
namespace {

/// A lane whose intermediates grew more than this is solved again with pivoting.
constexpr double kMostGrowth = 2e3;

bool at_threshold(const Response& data, Complex lambda) {
  return std::ranges::any_of(data.channels, [&](const Channel& channel) { return lambda == channel.threshold; });
}

/// The coefficient of order r of a wavenumber, from the one before, by the binomial series of √(k² + t). At a threshold
/// the variable is its own k.
Complex next_coefficient(Complex k, Complex previous, std::size_t r, double sign, bool threshold) {
  if (threshold) return r == 1 && k == 0.0 ? sign : 0;
  const auto order = static_cast<double>(r);
  return previous * (0.5 - (order - 1)) / (order * k * k);
}

}  // namespace

SMatrixSeries::SMatrixSeries(const Response& data, const ThresholdSet& sheet, std::vector<int> block, int order,
                             Normalization normalization, const lanes::Kernel* kernel)
    : data_(data),
      sheet_(sheet),
      block_(std::move(block)),
      order_(order),
      normalization_(normalization),
      kernel_(data.pole_sum() != nullptr ? kernel : nullptr),
      phases_(block_.size()),
      roots_(block_.size()),
      log_phases_(block_.size() * (order_ + 1)),
      log_roots_(log_phases_.size()),
      factor_(order_ + 1) {
  for (int j = 0; j < count(data.channels); ++j) {
    if (std::ranges::count(block_, j) == 0) columns_.push_back(j);
  }
  columns_.insert(columns_.end(), block_.begin(), block_.end());
  for (const int j : columns_) {
    thresholds_.push_back(data.channels[j].threshold);
    signs_.push_back(names(sheet, data.channels[j]) ? -1 : 1);
  }
}

void SMatrixSeries::solve_carefully(Complex lambda, std::span<Complex> w, std::span<double> losses) const {
  const SheetPoint point = point_on(sheet_, data_.channels, lambda);
  const bool threshold = at_threshold(data_, lambda);
  Path path{threshold ? 0.0 : 1.0, Eigen::MatrixXcd(point.k.size(), order_ + 1)};
  path.k.col(0) = point.k;
  for (int j = 0; j < point.k.size(); ++j) {
    const double sign = names(sheet_, data_.channels[j]) ? -1 : 1;
    for (int r = 1; r < path.k.cols(); ++r)
      path.k(j, r) = next_coefficient(point.k[j], path.k(j, r - 1), r, sign, threshold);
  }
  auto out = w.begin();
  const std::unique_ptr<Matching> system = data_.match(point);
  if (!losses.empty()) std::ranges::copy(system->losses(block_).reshaped(), losses.begin());
  for (const Eigen::MatrixXcd& coefficient : system->series(block_, path)) {
    for (const int row : block_) out = std::ranges::copy(coefficient.row(row), out).out;
  }
}

void SMatrixSeries::prepare_factors(Complex lambda) {
  const bool threshold = order_ > 0 && at_threshold(data_, lambda);
  for (std::size_t j = 0; j < block_.size(); ++j) {
    const Channel& channel = data_.channels[block_[j]];
    const double sign = signs_[columns_.size() - block_.size() + j];
    const Complex k = sign * channel.wavenumber(lambda);
    phases_[j] = std::polar(k.imag() == 0 ? 1 : std::exp(k.imag() * channel.path()), -k.real() * channel.path());
    roots_[j] = channel.flux_root(lambda);
    if (sign < 0) roots_[j] *= -kI;
    Complex coefficient = k;
    Complex power = -1;
    for (std::size_t r = 1; r <= order_; ++r) {
      coefficient = next_coefficient(k, coefficient, r, sign, threshold);
      log_phases_[j * (order_ + 1) + r] = -kI * channel.path() * coefficient;
      power = threshold ? 0 : -power / (k * k);
      log_roots_[j * (order_ + 1) + r] = power / (4.0 * static_cast<double>(r));
    }
  }
}

void SMatrixSeries::finish(Complex lambda, std::span<Complex> series) {
  prepare_factors(lambda);
  const std::size_t size = block_.size();
  const std::size_t step = size * size;
  const std::size_t terms = order_ + 1;
  for (Complex& w : series) w *= -2;
  for (std::size_t j = 0; j < size; ++j) series[j * size + j] += 1;

  const bool flux = normalization_ == Normalization::kFlux;
  for (std::size_t row = 0; row < size; ++row) {
    for (std::size_t column = 0; column < size; ++column) {
      // A flux matrix is symmetric, so take each pair from the column of larger k: the other's may be 0.
      if (flux && std::pair(std::norm(roots_[column]), column) < std::pair(std::norm(roots_[row]), row)) continue;
      const bool rescale = flux && roots_[row] != roots_[column];
      factor_[0] = phases_[row] * phases_[column];
      if (rescale) factor_[0] *= roots_[row] / roots_[column];
      if (!flux) factor_[0] *= data_.channels[block_[column]].gain / data_.channels[block_[row]].gain;
      // The factor is the exponential of a known series: n f_n = Σ r g_r f_{n−r}.
      for (std::size_t n = 1; n < terms; ++n) {
        Complex sum = 0;
        for (std::size_t r = 1; r <= n; ++r) {
          Complex logarithm = log_phases_[row * terms + r] + log_phases_[column * terms + r];
          if (rescale) logarithm += log_roots_[row * terms + r] - log_roots_[column * terms + r];
          sum += static_cast<double>(r) * logarithm * factor_[n - r];
        }
        factor_[n] = sum / static_cast<double>(n);
      }
      for (std::size_t n = terms; n-- > 0;) {
        Complex sum = 0;
        for (std::size_t r = 0; r <= n; ++r) sum += factor_[r] * series[(n - r) * step + row * size + column];
        series[n * step + row * size + column] = sum;
        if (flux) series[n * step + column * size + row] = sum;
      }
    }
  }
}

void SMatrixSeries::evaluate(std::span<const Complex> lambdas, std::span<Complex> coefficients,
                             std::span<double> losses) {
  if (block_.empty()) return;
  const lanes::Kernel& kernel = kernel_ != nullptr ? *kernel_ : lanes::kSse2;
  const RMatrix none;
  const RMatrix& sum = kernel_ != nullptr ? *data_.pole_sum() : none;
  const lanes::Problem problem{count(sum.poles), count(columns_),
                               count(block_),    static_cast<int>(order_),
                               sum.poles.data(), sum.traces.data(),
                               columns_.data(),  thresholds_.data(),
                               signs_.data(),    sum.constant.size() > 0 ? sum.constant.data() : nullptr};
  const std::size_t width = kernel.width;
  const LaneBuffer scratch(kernel, kernel.scratch_size(problem));
  const LaneBuffer w(kernel, 2 * stride());
  const LaneBuffer io(kernel, 3);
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
      real = real && im[lane] == 0;
    }
    if (kernel_ != nullptr) kernel.solve(problem, re, real ? nullptr : im, scratch.data(), w.data(), growth);
    for (std::size_t lane = 0; lane < width && first + lane < lambdas.size(); ++lane) {
      const std::span<Complex> series = coefficients.subspan((first + lane) * stride(), stride());
      if (growth[lane] <= kMostGrowth) {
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
