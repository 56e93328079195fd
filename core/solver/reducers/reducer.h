#pragma once

#include "core/reduction/pade/pade.h"
#include "core/solver/discretise.h"

namespace waveport::solver {

/// One discretisation, reduced for a disk or a window.
struct Solution {
  std::shared_ptr<const scattering::Response> response;
  scattering::Provenance provenance;
  /// For each sector, if they were kept.
  std::vector<decltype(reduction::PadeApproximant::fields)> fields;
  /// For each copy of each sector in turn, the places of its amplitudes in a state.
  std::vector<std::vector<int>> places;
};

/// What a reduction aims at, besides its validity.
struct Purpose {
  double tolerance;
  /// A basis for one wave counts no eigenvalues. With 0 here, it throws where a narrower window would cost less.
  int most_eigenvalues;
  bool keeps_fields = false;
};

/// Turns the large operators of a discretisation into a small Response.
class Reducer {
 public:
  virtual ~Reducer() = default;

  /// The number of eigenvalues in a window for which the work on each is least.
  [[nodiscard]] virtual double capacity(const Discretisation& parts) const = 0;
  /// `sectors` are those of `parts`, or stand for them. Throws reduction::TooManyEigenvalues.
  [[nodiscard]] virtual Solution reduce(const SolveContext& context, const Discretisation& parts,
                                        const std::vector<Sector>& sectors, const scattering::Validity& validity,
                                        const Purpose& purpose, const Progress& progress) const = 0;
  /// Corrects what only the two responses of a model together can show.
  virtual void reconcile(const SolveContext& /*context*/, const Discretisation& /*fine*/,
                         scattering::Model& /*model*/) const {}
};

[[nodiscard]] const Reducer& reducer_for(const Structure& structure);

/// No bound state lies below this.
[[nodiscard]] double deepest_state(const Discretisation& parts, const fem::Operator& op);

/// Does some work for each sector, side by side as far as cores and memory allow. It is given the sector's index, how
/// many threads it may use, and where to tell its progress.
void for_each_sector(const SolveContext& context, const Discretisation& parts, const scattering::Validity& validity,
                     const Progress& progress,
                     const std::function<void(int sector, int threads, const Progress&)>& work);

/// The flux that matters in the load of a source or a probe. Its square times a usual Green's function is 1.
inline constexpr double kSiteFlux = 2.5;

/// Sets the loads of a response, and what it covers.
void describe_response(const SolveContext& context, const Discretisation& parts, const scattering::Validity& validity,
                       scattering::Response& response);

/// The part of some fields in one copy of one sector.
struct Component {
  int sector, copy;
  Eigen::MatrixXd coefficients;  ///< The real and the imaginary part of each field in turn.
};

/// The finite-element coefficients of some states.
[[nodiscard]] std::vector<Component> components_of(const Discretisation& parts, const Solution& solution,
                                                   const std::vector<scattering::Matching::State>& states);

}  // namespace waveport::solver
