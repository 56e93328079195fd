#pragma once

#include <Eigen/LU>
#include <functional>

#include "core/scattering/network/junctions.h"

namespace waveport::scattering {

/// A network at one point: each member is matched alone, and D − PS is factorised. A member's S on its cuts is I − 2w,
/// and an incoming trace α loads it with −2zα.
class JoinedSystem final : public Matching {
 public:
  JoinedSystem(const Network& network, SheetPoint point);

  /// Only the rows of the free ends' channels are filled.
  [[nodiscard]] std::vector<Eigen::MatrixXcd> series(const std::vector<int>& columns, const Path& path) const override;
  [[nodiscard]] Complex log_determinant() const override;
  [[nodiscard]] Complex log_slope(const Path& path) const override;
  [[nodiscard]] State state(int channel) const override;
  [[nodiscard]] State driven(const Eigen::VectorXcd& loads) const override;
  /// Its one amplitude is the norm of the field in the members and the joins.
  [[nodiscard]] State null_state() const override;
  [[nodiscard]] Eigen::MatrixXd losses(const Eigen::MatrixXcd& loads) const override;

  /// For each member, √|k| times the outgoing trace in each channel, where the chosen loads are driven out of phase.
  [[nodiscard]] std::vector<Eigen::VectorXcd> outgoing_waves(
      const std::function<bool(const Network::Member&, int load)>& is_driven) const;

 private:
  /// For each member, a number for each of its loads, in its own units.
  using ByMember = std::vector<Eigen::VectorXcd>;
  /// For each member, the Taylor coefficients of a matrix that has a row for each of its loads.
  using SeriesByMember = std::vector<std::vector<Eigen::MatrixXcd>>;
  struct Solution {
    ByMember loads;   ///< With those of the incoming waves.
    ByMember traces;  ///< Without the incoming waves.
    Eigen::VectorXcd incoming;
  };
  /// The series of the wavenumber of each branch, and the path of each member.
  struct Paths {
    std::vector<law::Series> k;
    std::vector<Path> members;
  };

  [[nodiscard]] Paths paths_along(const Path& path) const;
  /// Adds the effect of one order of α to that order of the traces and the later ones, and gives that order's result.
  void add_order(int order, const Eigen::MatrixXcd& incoming, const SeriesByMember& w, SeriesByMember& traces,
                 Eigen::MatrixXcd& result) const;
  [[nodiscard]] ByMember shared_out(const Eigen::VectorXcd& loads) const;
  [[nodiscard]] Solution solved(ByMember loads) const;
  [[nodiscard]] Eigen::VectorXcd traces_of(const Solution& solution) const;
  [[nodiscard]] double squared_norm(const Solution& solution) const;
  /// With D − PS.
  [[nodiscard]] Eigen::MatrixXcd solve(const Eigen::MatrixXcd& sides) const;

  const Network& network_;
  SheetPoint point_;
  std::vector<Complex> k_;  ///< Of each branch.
  Junctions<Complex> junctions_;
  std::vector<SheetPoint> points_;
  std::vector<std::unique_ptr<Matching>> members_;
  std::vector<Eigen::MatrixXcd> w_;  ///< Of each member, with a row for each load and a column for each port.
  Eigen::PartialPivLU<Eigen::MatrixXcd> lu_;
};

}  // namespace waveport::scattering
