#pragma once

#include <Eigen/Core>
#include <memory>
#include <optional>
#include <ranges>
#include <vector>

#include "core/common/structure.h"
#include "core/scattering/ends/sheet.h"
#include "core/scattering/r_matrix/lanes.h"
#include "core/scattering/window.h"

namespace waveport::scattering {

/// A λ that is scaled to the unit frame and back may pass the band by this share.
inline constexpr double kBandSlack = 1e-12;

/// How λ and the wavenumbers move with some variable t, as Taylor coefficients. λ is linear in t.
struct Path {
  Complex lambda_slope;
  Eigen::MatrixXcd k;  ///< A row for each channel; column r is the coefficient of t^r.
};

/// The interior matched to the ends at one point: (I − Nz) w = e, where z is the diagonal matrix of the terminations'
/// log-derivatives. With straight ends z = iκ, κ = diag(k), and S at the cuts is I − 2w.
///
/// A wave that comes in by e and leaves as Se then has the trace (I + S)e and the outward flux iκ(S − I)e. N takes the
/// flux to the trace, so (I + S)e = iNκ(S − I)e, and w = (I − S)e/2 solves the above. It replaces the null space of the
/// paper's section 5.1.
///
/// H(λ) = A(λ) − BzBᵀ is the interior's matrix with outgoing waves on its cuts. Up to a factor that has no zeros,
/// det H = det A · det(I − Nz). It has no poles, and its zeros are the resonances.
class Matching {
 public:
  /// A field u in the interior, with A(λ) u = B · fluxes.
  struct State {
    Eigen::VectorXcd traces, fluxes;  ///< Bᵀu, and the outward flux, in every load.
    Eigen::VectorXcd amplitudes;      ///< Of u in an orthonormal basis. In an R-matrix their norm is the field's.

    [[nodiscard]] State times(Complex factor) const { return {factor * traces, factor * fluxes, factor * amplitudes}; }
  };

  virtual ~Matching() = default;

  /// The Taylor coefficients of w along `path`, for incoming waves in `columns`.
  [[nodiscard]] virtual std::vector<Eigen::MatrixXcd> series(const std::vector<int>& columns,
                                                             const Path& path) const = 0;
  /// log det H, with a factor k taken out for each state that lies on a threshold.
  [[nodiscard]] virtual Complex log_determinant() const = 0;
  /// Its derivative along a path of the first order.
  [[nodiscard]] virtual Complex log_slope(const Path& path) const = 0;
  /// The solution of H u = B z e for a channel, which stays finite at a threshold. Its traces are w − e.
  [[nodiscard]] virtual State state(int channel) const = 0;
  /// The solution of H u = B v. For one source, its traces are the Green's function.
  [[nodiscard]] virtual State driven(const Eigen::VectorXcd& loads) const = 0;
  /// At a zero of det H, the solution with no incoming wave. Its amplitudes have unit norm.
  [[nodiscard]] virtual State null_state() const = 0;
  /// At a real λ on the physical sheet, the power that the solution of H u = B v loses in each lossy part. It has a row
  /// for each part, and a column for each v. A wave of unit power has v = 2√(Im z) e, up to a phase.
  [[nodiscard]] virtual Eigen::MatrixXd losses(const Eigen::MatrixXcd& loads) const {
    return Eigen::MatrixXd::Zero(0, loads.cols());
  }
};

/// A source or a probe in one discretisation, in the unit frame. It is a load, or else it lies beyond a cut.
struct Site {
  Eigen::Vector3d place = Eigen::Vector3d::Zero();
  int load = -1;    ///< Among the point loads. That of a moving wall is the mean over it.
  double area = 0;  ///< Of a moving wall.
  int end = -1;
  double distance = 0;    ///< Beyond the cut.
  Eigen::VectorXd modes;  ///< Of the end, at the point of the cut under it.
};

/// The interior's Neumann-to-Dirichlet map N(λ) = Bᵀ A(λ)⁻¹ B in one discretisation, in the unit frame. The columns of
/// B are its loads. Once it is in a model it never changes, so threads may share it.
struct Response {
  std::vector<Channel> channels;  ///< The first loads, by end and then by mode.
  int point_loads = 0;  ///< The sources and probes that follow them. Nothing leaves by these, so their z is 0.
  std::vector<Site> sources, probes;  ///< Empty unless its validity observes them.
  double band = 0;                    ///< The largest |λ| at which it is accurate.
  /// Where it is accurate, if that is not the whole disk of the band. It is so for `margin` beyond that, too.
  std::optional<Window> window;
  double margin = 0;

  [[nodiscard]] bool covers(Complex lambda) const {
    if (!window) return std::norm(lambda) <= square(band * (1 + kBandSlack));
    const Window reach = window->grown(margin + kBandSlack * band);
    return reach.contains(lambda.real()) && std::abs(lambda.imag()) <= reach.height;
  }

  [[nodiscard]] int loads() const { return count(channels) + point_loads; }
  /// The series of z for each load, from that of k for each channel.
  [[nodiscard]] Eigen::MatrixXcd log_derivatives(const Eigen::MatrixXcd& k) const;
  /// The channels of each end that has any, in turn.
  [[nodiscard]] auto by_end() const {
    return std::span(channels) |
           std::views::chunk_by([](const Channel& a, const Channel& b) { return a.end == b.end; });
  }
  /// Whether power may leave by channels that S does not list.
  [[nodiscard]] bool has_space() const { return !std::ranges::all_of(channels, &Channel::is_guided); }
  [[nodiscard]] bool is_straight() const {
    return std::ranges::all_of(channels, [](const Channel& channel) { return channel.termination->is_straight(); });
  }

  virtual ~Response() = default;

  [[nodiscard]] virtual Structure structure() const = 0;

  /// The response must outlive the result.
  [[nodiscard]] virtual std::unique_ptr<Matching> match(SheetPoint point) const = 0;
  /// Its data for the vector kernels, if they can take the place of `match`.
  [[nodiscard]] virtual std::optional<lanes::Problem> lane_problem() const { return std::nullopt; }

  /// The size of its reduced space.
  [[nodiscard]] virtual int terms() const = 0;
  /// About how long a point with so many derivatives takes, in flops of the vector kernels.
  [[nodiscard]] virtual double flops(int derivatives) const = 0;

  /// The poles of N, rising, if they are known. Those that it covers are the interior's eigenvalues.
  [[nodiscard]] virtual std::span<const double> known_poles() const { return {}; }
  /// For each state that lies on a threshold, one channel that has that threshold.
  [[nodiscard]] virtual std::vector<int> channels_of_states() const { return {}; }
  /// The value of each law of a material where √λ is `root`. H is analytic wherever they all are.
  [[nodiscard]] virtual Eigen::VectorXcd laws_at(Complex /*root*/) const { return {}; }

 protected:
  Response() = default;
  Response(const Response&) = default;
  Response(Response&&) = default;
  Response& operator=(const Response&) = default;
  Response& operator=(Response&&) = default;
};

}  // namespace waveport::scattering
