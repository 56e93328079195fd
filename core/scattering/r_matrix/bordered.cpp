#include "core/scattering/r_matrix/bordered.h"

#include <Eigen/LU>
#include <numeric>

#include "core/scattering/r_matrix/kernels.h"
#include "core/scattering/validity.h"

namespace waveport::scattering {
namespace {

/// A pole is near if its term in Nκ exceeds this.
constexpr double kNear = 30;
/// So is one within this share of |λ|, however weakly it couples, because a search must see its zero.
constexpr double kAlwaysNear = 1e-6;
/// Poles up to this multiple of the band are factors of the determinant. It keeps the others clear of every contour.
constexpr double kFactorBand = 1.25;
/// So are those within this many margins of a window.
constexpr double kFactorMargins = 2;

/// A product of many factors, which would overflow a double.
class LongProduct {
 public:
  void times(Complex factor) {
    value_ *= factor;
    const double size = std::abs(value_.real()) + std::abs(value_.imag());
    constexpr double kSafeSize = 1e100;  // One more factor cannot overflow from here.
    if (size > 1 / kSafeSize && size < kSafeSize) return;
    logarithm_ += std::log(size);
    value_ /= size;
  }
  [[nodiscard]] Complex logarithm() const { return logarithm_ + std::log(value_); }

 private:
  Complex value_ = 1;
  double logarithm_ = 0;
};

}  // namespace

struct BorderedSystem::Factors {
  Eigen::PartialPivLU<Eigen::MatrixXcd> lu;
  [[nodiscard]] Eigen::MatrixXcd solve(const Eigen::MatrixXcd& columns) const { return lu.solve(columns); }
};

BorderedSystem::BorderedSystem(const RMatrix& data, SheetPoint point)
    : data_(data), point_(std::move(point)), z_(data.log_derivatives(point_.k)), far_(data.poles.size()) {
  const double energy = std::max(1.0, std::abs(point_.lambda()));
  const double reach = std::sqrt(energy) / kNear;
  for (int m = 0; m < far_.size(); ++m) {
    const Complex distance = point_.below(data.poles[m]);
    const bool near = in_band(m) && std::norm(distance) < square(std::max(reach * data.traces.row(m).squaredNorm(),
                                                                          kAlwaysNear * energy));
    if (near) near_.push_back({m, threshold_channel(m)});
    far_[m] = near ? 0 : std::conj(distance) / std::norm(distance);
  }
  sum_far_poles();
  if (data.constant.size() > 0) response_ += data.constant;
  factors_ = std::make_unique<Factors>();
  if (count(near_) + z_.size() > 0) factors_->lu.compute(matrix());
}

BorderedSystem::~BorderedSystem() = default;

bool BorderedSystem::in_band(int pole) const {
  if (data_.window)
    return data_.window->grown(kFactorMargins * data_.margin).contains(data_.poles[pole]) || data_.margin == 0;
  return data_.poles[pole] < kFactorBand * data_.band && data_.poles[pole] > -kFactorBand * kDeepestState * data_.band;
}

int BorderedSystem::threshold_channel(int pole) const {
  const auto state = std::ranges::find(data_.threshold_states, pole, &ThresholdState::pole);
  return state == data_.threshold_states.end() ? -1 : state->channel;
}

/// The real and imaginary parts of N and N′ are four pole sums, which share the lanes of one vector.
void BorderedSystem::sum_far_poles() {
  const lanes::Kernel& kernel = *available_kernels()[std::min<std::size_t>(1, available_kernels().size() - 1)];
  const int n = data_.loads();
  const int poles = count(far_);
  std::vector<int> columns(n);
  std::iota(columns.begin(), columns.end(), 0);
  const lanes::Problem problem{.poles = poles, .loads = n, .traces = data_.traces.data(), .columns = columns.data()};
  const std::size_t width = kernel.width;
  const LaneBuffer weights(kernel, poles);
  const LaneBuffer sums(kernel, static_cast<std::size_t>(n) * n);
  const std::array results{&response_, &response_slope_};
  for (std::size_t first = 0; first < 2; first += width / 2) {
    for (int m = 0; m < poles; ++m) {
      for (std::size_t pair = 0; pair < width / 2; ++pair) {
        const Complex weight = first + pair == 0 ? far_[m] : far_[m] * far_[m];
        weights[m * width + 2 * pair] = weight.real();
        weights[m * width + 2 * pair + 1] = weight.imag();
      }
    }
    kernel.pole_sum(problem, weights.data(), sums.data());
    for (std::size_t pair = 0; pair < width / 2; ++pair) {
      Eigen::MatrixXcd& result = *results[first + pair];
      result.resize(n, n);
      for (int i = 0; i < n; ++i) {
        for (int j = 0; j <= i; ++j) {
          const std::size_t entry = (i * n + j) * width + 2 * pair;
          result(i, j) = result(j, i) = {sums[entry], sums[entry + 1]};
        }
      }
    }
  }
}

Eigen::MatrixXcd BorderedSystem::matrix() const {
  const Eigen::Index n = z_.size();
  Eigen::MatrixXcd system = Eigen::MatrixXcd::Identity(n + count(near_), n + count(near_));
  system.topLeftCorner(n, n) -= response_ * z_.asDiagonal();
  for (int i = 0; i < count(near_); ++i) {
    const auto [pole, channel] = near_[i];
    const Eigen::VectorXcd trace = data_.traces.row(pole).transpose();
    system.col(n + i).head(n) = -trace;
    if (channel >= 0) {
      system.row(n + i).head(point_.k.size()) = -kI * trace.head(point_.k.size());
      system(n + i, n + i) = -point_.k[channel];
      continue;
    }
    system.row(n + i).head(n) = -trace.cwiseProduct(z_);
    // E_m is known only to rounding, and an exact 0 would let a state that does not couple dictate w.
    const Complex distance = point_.below(data_.poles[pole]);
    system(n + i, n + i) = distance == 0.0 ? kRounding * std::max(1.0, std::abs(data_.poles[pole])) : distance;
  }
  return system;
}

std::vector<Eigen::MatrixXcd> BorderedSystem::series(const std::vector<int>& columns, const Path& path) const {
  const Eigen::Index n = z_.size();
  const Eigen::MatrixXcd traces = path.k.cols() > 1 ? Eigen::MatrixXcd(data_.traces) : Eigen::MatrixXcd();
  const Eigen::MatrixXcd z = data_.log_derivatives(path.k);
  std::vector<Eigen::MatrixXcd> w;
  std::vector<Eigen::MatrixXcd> near_amplitudes;
  Eigen::MatrixXcd amplitudes;  // Of every pole, at the previous order.
  Eigen::MatrixXcd side = Eigen::MatrixXcd::Zero(n + count(near_), count(columns));
  for (int j = 0; j < count(columns); ++j) side(columns[j], j) = 1;
  Eigen::MatrixXcd known = Eigen::MatrixXcd::Zero(far_.size(), count(columns));
  for (int order = 0;; ++order) {
    const Eigen::MatrixXcd solution = factors_->solve(side);
    w.emplace_back(solution.topRows(n));
    if (order + 1 == path.k.cols()) return w;
    Eigen::MatrixXcd flux = z_.asDiagonal() * w.back();
    amplitudes = far_.asDiagonal() * (traces.lazyProduct(flux) + known);
    for (int i = 0; i < count(near_); ++i) amplitudes.row(near_[i].pole) = solution.row(n + i);

    // The next order of (E − λ) a = Czw, with the terms in the unknown w left for the matrix.
    flux.setZero();
    for (int r = 1; r <= order + 1; ++r) flux += z.col(r).asDiagonal() * w[order + 1 - r];
    known = traces.lazyProduct(flux) + path.lambda_slope * amplitudes;
    const Eigen::MatrixXcd far_part = far_.asDiagonal() * known;
    side.topRows(n) = traces.transpose().lazyProduct(far_part);
    if (data_.constant.size() > 0) side.topRows(n) += data_.constant.lazyProduct(flux);
    near_amplitudes.emplace_back(solution.bottomRows(count(near_)));
    for (int i = 0; i < count(near_); ++i) {
      const auto [pole, channel] = near_[i];
      side.row(n + i) = known.row(pole);
      if (channel < 0) continue;
      side.row(n + i).setZero();
      for (int r = 1; r <= order + 1; ++r)
        side.row(n + i) += path.k(channel, r) * near_amplitudes[order + 1 - r].row(i);
    }
  }
}

Complex BorderedSystem::log_determinant() const {
  LongProduct product;
  for (int m = 0; m < far_.size(); ++m) {
    if (far_[m] == 0.0 || !in_band(m)) continue;
    const int channel = threshold_channel(m);
    product.times(channel >= 0 ? -point_.k[channel] : point_.below(data_.poles[m]));
  }
  if (count(near_) + z_.size() == 0) return product.logarithm();
  for (const Complex pivot : factors_->lu.matrixLU().diagonal()) product.times(pivot);
  product.times(static_cast<double>(factors_->lu.permutationP().determinant()));
  return product.logarithm();
}

Complex BorderedSystem::log_slope(const Path& path) const {
  const Complex lambda_slope = path.lambda_slope;
  const Eigen::VectorXcd k_slope = path.k.col(1);
  const Eigen::VectorXcd z_slope = data_.log_derivatives(path.k).col(1);
  Complex slope = 0;
  for (int m = 0; m < far_.size(); ++m) {
    if (far_[m] == 0.0 || !in_band(m)) continue;
    const int channel = threshold_channel(m);
    slope += channel >= 0 ? k_slope[channel] / point_.k[channel] : -lambda_slope * far_[m];
  }
  const Eigen::Index n = z_.size();
  if (n + count(near_) == 0) return slope;
  Eigen::MatrixXcd change = Eigen::MatrixXcd::Zero(n + count(near_), n + count(near_));
  change.topLeftCorner(n, n) = response_slope_ * (-lambda_slope * z_).asDiagonal() - response_ * z_slope.asDiagonal();
  for (int i = 0; i < count(near_); ++i) {
    const auto [pole, channel] = near_[i];
    change(n + i, n + i) = channel >= 0 ? -k_slope[channel] : -lambda_slope;
    if (channel < 0) change.row(n + i).head(n) = -z_slope.cwiseProduct(data_.traces.row(pole).transpose());
  }
  return slope + factors_->solve(change).trace();
}

BorderedSystem::State BorderedSystem::state_of(const Eigen::MatrixXcd& solution, const Eigen::VectorXcd& loads) const {
  const Eigen::Index n = z_.size();
  State state{solution.col(0).head(n), z_.cwiseProduct(solution.col(0).head(n)), far_};
  if (loads.size() > 0) state.fluxes += loads;
  for (int m = 0; m < far_.size(); ++m)
    state.amplitudes[m] *= data_.traces.row(m).transpose().cwiseProduct(state.fluxes).sum();
  for (int i = 0; i < count(near_); ++i) state.amplitudes[near_[i].pole] = solution(n + i);
  return state;
}

BorderedSystem::State BorderedSystem::state(int channel) const {
  State state = state_of(factors_->solve(Eigen::VectorXcd::Unit(z_.size() + count(near_), channel)));
  state.traces[channel] -= 1;
  return state;
}

BorderedSystem::State BorderedSystem::driven(const Eigen::VectorXcd& loads) const {
  Eigen::VectorXcd side(z_.size() + count(near_));
  side.head(z_.size()) = response_.lazyProduct(loads);
  for (int i = 0; i < count(near_); ++i) {
    const auto [pole, channel] = near_[i];
    side[z_.size() + i] =
        data_.traces.row(pole).transpose().cwiseProduct(loads).sum() / (channel < 0 ? 1 : point_.k[channel]);
  }
  return state_of(factors_->solve(side), loads);
}

BorderedSystem::State BorderedSystem::null_state() const {
  Eigen::MatrixXcd vector(z_.size() + count(near_), 1);
  for (int i = 0; i < vector.size(); ++i) vector(i) = std::polar(1.0, static_cast<double>(i) * i);
  for (int iteration = 0; iteration < 2; ++iteration) vector = factors_->solve(vector).normalized();
  const State state = state_of(vector);
  return state.times(1 / state.amplitudes.norm());
}

}  // namespace waveport::scattering
