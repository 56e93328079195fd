#pragma once

#include <vector>

#include "core/scattering/ends/cusp.h"
#include "core/scattering/response.h"
#include "core/solver/formulations/points.h"
#include "core/solver/formulations/spheres.h"

namespace waveport::solver {

/// How much one column of B matters: a channel, a source or a probe.
struct Load {
  double amplitude;  ///< Its size in a solution that matters, against that of an open channel.
  bool is_driven;    ///< Whether a query may ask for its response, so that every sector that it couples is needed.
  bool is_joined =
      false;  ///< Whether a join may send a wave in by it, so that its response is needed where it is solved.
};

/// The transverse modes that one discretisation keeps, and its loads.
struct Ports {
  std::vector<fem::Modes> modes;                  ///< For each end.
  std::vector<scattering::Channel> channels;      ///< Their cuts are known only after meshing.
  std::vector<Load> loads;                        ///< The channels come first.
  std::vector<scattering::Site> sources, probes;  ///< Known only after meshing.
  int turns = 0;  ///< In a body of revolution, the highest order round the axis that its sources need.
};

[[nodiscard]] inline bool is_of(const scattering::Wave& wave, const scattering::Channel& channel) {
  return channel.end == wave.end && channel.mode == wave.mode;
}

/// Places the cuts, and chooses the modes on them.
///
/// A mode that is left out costs e^{−2γL}, with γ its decay and L the margin from the last feature to the cut. A closed
/// channel that is flipped, or is in S_J, multiplies the error by e^{+2γL}. So the margin is short where such channels
/// were asked for.
class PortPlanner {
 public:
  PortPlanner(Formulation& formulation, const scattering::Validity& wanted);

  const Points points;

  /// The margin, and the size of the cells on the cut.
  [[nodiscard]] mesh::Options::End cut(int end) const;
  /// Gives each of the `cuts` its gap to the probes in a mesh that was made for them.
  void measure_gaps(const mesh::Mesh& mesh, std::vector<mesh::Options::End>& cuts) const;
  /// Enough modes in each end to leave an error of so many digits, or else exactly `fixed` of them.
  [[nodiscard]] Ports ports(const std::vector<mesh::Options::End>& cuts, const std::vector<double>& digits,
                            std::optional<int> fixed = {}) const;
  /// The channels whose thresholds are at most λ, and the first of each end.
  [[nodiscard]] std::vector<scattering::Channel> channels_up_to(double lambda) const;
  /// The highest threshold index that is covered: the one asked for, or the last that is open.
  [[nodiscard]] int depth() const { return depth_; }
  /// The fastest decay of a mode that may cross a join at this end. It is 0 for a free end.
  [[nodiscard]] double reach(int end) const;
  /// Whether a mode that opens at this λ may cross it.
  [[nodiscard]] bool may_cross(int end, double threshold) const {
    return reach(end) > 0 && threshold <= top_ + square(reach(end) / slowness_of(end));
  }

 private:
  /// Gives their indices to the thresholds up to `named`, which every straight end has reached. `spheres` has an entry
  /// for each end, of which only those of spaces are read.
  [[nodiscard]] std::vector<scattering::Channel> channels_of(const std::vector<fem::Modes>& modes,
                                                             const std::vector<Sphere>& spheres, double named) const;
  void number_thresholds(std::vector<scattering::Channel>& channels, double named) const;
  [[nodiscard]] domain::End::Kind kind_of(int end) const { return formulation_.domain.ends[end].kind; }
  /// Of a straight end or a cusp.
  [[nodiscard]] fem::Modes modes_up_to(int end, double lambda) const;
  [[nodiscard]] scattering::Cusp::Heights heights_of(int end) const;
  /// The highest order round the axis that a space must have, given the modes of the other ends.
  [[nodiscard]] int turns_in_spaces(const Ports& ports) const;
  [[nodiscard]] double slowness_of(int end) const;
  void find_depth();
  /// That of a channel of a straight end or a cusp, whose waves come back this far to a feature or a probe.
  [[nodiscard]] Load load_of(const scattering::Channel& channel, double margin, double way_back) const;
  /// Ends that mirrors exchange are prepared alike.
  [[nodiscard]] scattering::Joint joint_of(int end) const;
  /// Returns the bound up to which the end has every mode.
  double fix_modes(int end, int fixed, fem::Modes& modes) const;

  Formulation& formulation_;
  scattering::Validity wanted_;
  int depth_ = 0;
  double top_ = 0;             ///< The band, or the threshold of `depth_` if that is higher.
  std::vector<double> decay_;  ///< For each end, the fastest decay among the channels that were asked for.
};

}  // namespace waveport::solver
