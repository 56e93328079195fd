// S is made from any termination, any structure and any loads. Each test compares it with the matching done by hand.
#include <Eigen/LU>

#include "tests/core/support.h"

namespace waveport::test {
namespace {

using Eigen::MatrixXcd;
using Eigen::VectorXcd;
using scattering::Channel;
using scattering::Normalization;

constexpr double kLambda = 7;
constexpr int kChannels = 3;

/// A straight end with the potential g δ on its cut. Inside, each wave has its log-derivative lowered by g.
class Barrier final : public scattering::Termination {
 public:
  static constexpr double kHeight = 1.7;

  void log_derivative(const Channel& /*channel*/, std::span<const Complex> k, std::span<Complex> z) const override {
    z[0] = kI * k[0] - kHeight;
  }
  void factors(const Channel& channel, std::span<const Complex> k, const Factors& factors) const override {
    const Complex outgoing = kI * k[0] - kHeight;
    const Complex incoming = -kI * k[0] - kHeight;
    factors.outgoing[0] = std::exp(-kI * k[0] * channel.cut);
    factors.incoming[0] = factors.outgoing[0] * (outgoing - incoming) / (2.0 * outgoing);
    factors.direct[0] = 2.0 * incoming / (incoming - outgoing);
  }
  [[nodiscard]] Complex beyond(const Channel& /*channel*/, Complex k, double distance) const override {
    return std::exp(kI * k * distance);
  }
  [[nodiscard]] double norm_beyond(const Channel& /*channel*/, Complex k) const override { return 1 / (2 * k.imag()); }
};

/// A response that is one Hermitian matrix at every λ, as a magnetic field would make it.
struct Hermitian final : scattering::Response {
  struct Matched final : scattering::Matching {
    MatrixXcd w;

    [[nodiscard]] std::vector<MatrixXcd> series(const std::vector<int>& columns,
                                                const scattering::Path& /*path*/) const override {
      return {w(Eigen::indexing::all, columns)};
    }
    [[nodiscard]] Complex log_determinant() const override { throw std::logic_error("S needs no determinant"); }
    [[nodiscard]] Complex log_slope(const scattering::Path& /*path*/) const override { return log_determinant(); }
    [[nodiscard]] State state(int /*load*/) const override { throw std::logic_error("S needs no field"); }
    [[nodiscard]] State driven(const VectorXcd& /*loads*/) const override { return state(0); }
    [[nodiscard]] State null_state() const override { return state(0); }
  };

  MatrixXcd n;

  [[nodiscard]] Structure structure() const override { return {.is_reciprocal = false}; }
  [[nodiscard]] std::unique_ptr<scattering::Matching> match(scattering::SheetPoint point) const override {
    auto result = std::make_unique<Matched>();
    result->w = (MatrixXcd::Identity(loads(), loads()) - n * log_derivatives(point.k).col(0).asDiagonal()).inverse();
    return result;
  }
  [[nodiscard]] int terms() const override { return 0; }
  [[nodiscard]] double flops(int /*derivatives*/) const override { return 0; }
};

std::vector<Channel> open_channels() {
  return {{.end = 0, .threshold = 0, .index = 1, .cut = 0.3},
          {.end = 1, .threshold = 2, .index = 2, .cut = 0.5},
          {.end = 2, .threshold = 5, .index = 3, .cut = 0.1}};
}

scattering::RMatrix random_r_matrix(int point_loads) {
  Draw draw(1);
  scattering::RMatrix sum;
  sum.channels = open_channels();
  sum.point_loads = point_loads;
  sum.poles = Eigen::VectorXd::LinSpaced(6, 1, 20);
  sum.traces.resize(sum.poles.size(), sum.loads());
  for (double& trace : sum.traces.reshaped()) trace = draw(-1, 1);
  return sum;
}

MatrixXcd n_of(const scattering::RMatrix& sum) {
  return Eigen::MatrixXd(sum.traces.transpose().lazyProduct(
                             (sum.poles.array() - kLambda).inverse().matrix().asDiagonal() * sum.traces))
      .cast<Complex>();
}

MatrixXcd s_of(const scattering::Response& response, Normalization normalization) {
  const scattering::ThresholdSet physical;
  const Complex lambda = kLambda;
  MatrixXcd transposed(kChannels, kChannels);
  scattering::SMatrixSeries(response, physical, {0, 1, 2}, 0, normalization)
      .evaluate({&lambda, 1}, {transposed.data(), std::size_t{kChannels} * kChannels});
  return transposed.transpose();
}

/// The trace I + O S is N times the flux I′ + O′ S.
MatrixXcd matched_by_hand(const MatrixXcd& n, double barrier) {
  const std::vector<Channel> channels = open_channels();
  MatrixXcd outgoing = MatrixXcd::Identity(kChannels, kChannels);
  MatrixXcd incoming = outgoing;
  for (int j = 0; j < kChannels; ++j) {
    const Complex ik = kI * std::sqrt(kLambda - channels[j].threshold);
    outgoing.col(j) = (outgoing.col(j) - n.col(j) * (ik - barrier)) * std::exp(ik * channels[j].cut);
    incoming.col(j) = (incoming.col(j) - n.col(j) * (-ik - barrier)) * std::exp(-ik * channels[j].cut);
  }
  return -outgoing.inverse().lazyProduct(incoming);
}

TEST(Termination, OfANewKindNeedsNothingButItsOwnClass) {
  scattering::RMatrix sum = random_r_matrix(0);
  for (Channel& channel : sum.channels) channel.termination = std::make_shared<Barrier>();
  EXPECT_LT(distance(s_of(sum, Normalization::kAmplitude), matched_by_hand(n_of(sum), Barrier::kHeight)), 1e-13);
  EXPECT_LT(from_unitary(s_of(sum, Normalization::kFlux)), 1e-13);
}

TEST(Structure, ThatIsNotReciprocalGivesAUnitarySThatIsNotSymmetric) {
  Hermitian response;
  response.channels = open_channels();
  response.n = n_of(random_r_matrix(0));
  response.n(0, 1) += 0.4 * kI;
  response.n(1, 0) -= 0.4 * kI;
  EXPECT_LT(distance(s_of(response, Normalization::kAmplitude), matched_by_hand(response.n, 0)), 1e-13);
  const MatrixXcd s = s_of(response, Normalization::kFlux);
  EXPECT_LT(from_unitary(s), 1e-13);
  EXPECT_GT(std::abs(std::abs(s(0, 1)) - std::abs(s(1, 0))), 1e-3);
}

TEST(PointLoads, LeaveSAsItIsAndGiveTheGreensFunction) {
  const scattering::RMatrix sum = random_r_matrix(2);
  const MatrixXcd n = n_of(sum);
  EXPECT_LT(distance(s_of(sum, Normalization::kAmplitude), matched_by_hand(n.topLeftCorner(kChannels, kChannels), 0)),
            1e-13);
  const scattering::SheetPoint point = scattering::point_on({}, sum.channels, kLambda);
  VectorXcd z = VectorXcd::Zero(sum.loads());
  z.head(kChannels) = kI * point.k;
  const MatrixXcd green =
      MatrixXcd(MatrixXcd::Identity(sum.loads(), sum.loads()) - n * z.asDiagonal()).inverse().lazyProduct(n);
  for (int load = 0; load < sum.loads(); ++load)
    EXPECT_LT(distance(sum.match(point)->driven(VectorXcd::Unit(sum.loads(), load)).traces, green.col(load)), 1e-13);
}

}  // namespace
}  // namespace waveport::test
