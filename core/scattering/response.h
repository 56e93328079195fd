#pragma once

#include <Eigen/Core>
#include <memory>
#include <optional>
#include <vector>

#include "core/scattering/ends/sheet.h"
#include "core/scattering/window.h"

namespace waveport::scattering {

/// A λ that is scaled to the unit frame and back may pass the band by this share.
inline constexpr double kBandSlack = 1e-12;

struct RMatrix;
struct ReducedBasis;

/// How λ and the wavenumbers move with some variable t, as Taylor coefficients. λ is linear in t.
struct Path {
  Complex lambda_slope;
  Eigen::MatrixXcd k;  ///< A row for each channel; column r is the coefficient of t^r.
};

/// The interior matched to the ends at one point: (I − iNκ) w = e, with κ = diag(k). S at the cuts is I − 2w.
///
/// A wave that comes in by e and leaves as Se has the trace (I + S)e and the outward flux iκ(S − I)e. N takes the one
/// to the other, so (I + S)e = iNκ(S − I)e, and w = (I − S)e/2 solves the above. It replaces the null space of the
/// paper's section 5.1.
///
/// H(λ) = A(λ) − iBκBᵀ is the interior's matrix with outgoing waves on its cuts. Up to a factor that has no zeros,
/// det H = det A · det(I − iNκ). It has no poles, and its zeros are the resonances.
class Matching {
 public:
  struct State {
    Eigen::VectorXcd traces;  ///< w, in every channel.
    Eigen::VectorXcd
        amplitudes;  ///< In an orthonormal basis of the interior. In a sum over poles their norm is the field's.
  };

  virtual ~Matching() = default;

  /// The Taylor coefficients of w along `path`, for incoming waves in `columns`.
  [[nodiscard]] virtual std::vector<Eigen::MatrixXcd> series(const std::vector<int>& columns,
                                                             const Path& path) const = 0;
  /// log det H, with a factor k taken out for each state that lies on a threshold.
  [[nodiscard]] virtual Complex log_determinant() const = 0;
  /// Its derivative along a path.
  [[nodiscard]] virtual Complex log_slope(Complex lambda_slope, const Eigen::VectorXcd& k_slope) const = 0;
  /// The solution for the unit right side of one channel.
  [[nodiscard]] virtual State state(int channel) const = 0;
  /// At a zero of det H, the solution with no incoming wave. Its amplitudes have unit norm.
  [[nodiscard]] virtual State null_state() const = 0;
  /// At a real λ on the physical sheet, the share of the power of each of these open channels that is lost in each
  /// lossy part: a row for each part.
  [[nodiscard]] virtual Eigen::MatrixXd losses(const std::vector<int>& columns) const {
    return Eigen::MatrixXd::Zero(0, count(columns));
  }
};

/// The interior's Neumann-to-Dirichlet map N(λ) in one discretisation, in the unit frame. Once it is in a model it
/// never changes, so threads may share it.
struct Response {
  std::vector<Channel> channels;  ///< By end, then by mode.
  double band = 0;                ///< The largest |λ| at which it is accurate.
  /// Where it is accurate, if that is not the whole disk of the band. It is so for `margin` beyond that, too.
  std::optional<Window> window;
  double margin = 0;

  [[nodiscard]] bool covers(Complex lambda) const {
    if (!window) return std::norm(lambda) <= square(band * (1 + kBandSlack));
    const Window reach = window->grown(margin + kBandSlack * band);
    return reach.contains(lambda.real()) && std::abs(lambda.imag()) <= reach.height;
  }

  virtual ~Response() = default;

  /// If so S is unitary on the open channels, and zeros come in conjugate pairs.
  [[nodiscard]] bool is_lossless() const { return projection() == nullptr; }
  /// Whether it depends on √λ, and so has a branch point at 0.
  [[nodiscard]] virtual bool is_dispersive() const { return false; }
  /// The response must outlive the result.
  [[nodiscard]] virtual std::unique_ptr<Matching> match(SheetPoint point) const = 0;
  /// The size of its reduced space, which sets the cost of a point.
  [[nodiscard]] virtual int terms() const = 0;
  /// Itself, if it is a real sum over poles, which the vector kernels can evaluate; otherwise null.
  [[nodiscard]] virtual const RMatrix* pole_sum() const { return nullptr; }
  /// Itself, if it is lossy; otherwise null.
  [[nodiscard]] virtual const ReducedBasis* projection() const { return nullptr; }

 protected:
  Response() = default;
  Response(const Response&) = default;
  Response(Response&&) = default;
  Response& operator=(const Response&) = default;
  Response& operator=(Response&&) = default;
};

}  // namespace waveport::scattering
