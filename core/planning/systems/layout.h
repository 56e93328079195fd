#pragma once

#include "core/document/systems/system.h"
#include "core/planning/request.h"
#include "core/scattering/model.h"

namespace waveport::planning {

/// A system's parts over one range of λ, with their channels in the system's unit frame.
class Layout {
 public:
  /// One discretisation of one part.
  struct Member {
    std::shared_ptr<const scattering::Response> response;
    std::vector<scattering::Channel> channels;  ///< Those of the response. They keep the part's own ends.
    std::vector<int> branches;                  ///< For each, the place of its threshold among `thresholds`.

    /// The place of a mode of an end among the channels, or −1.
    [[nodiscard]] int channel_of(int end, int mode) const;
  };

  /// `models` has one for each part, which is null if the part was measured. All must outlive it.
  Layout(const domain::Domain& whole, const std::vector<const scattering::Model*>& parts, const Request& asked);

  const domain::Domain& domain;
  const domain::System& system;
  const std::vector<const scattering::Model*>& models;
  const Request& request;
  std::vector<Member> fine, coarse;
  std::vector<double> thresholds;  ///< The distinct ones of all the members, rising.

  /// A part's unit frame in the system's.
  [[nodiscard]] double size_of(int part) const;
  /// A part's k for each of the system's, in their unit frames.
  [[nodiscard]] double scale_of(int part) const {
    return models[part] != nullptr ? size_of(part) * system.parts[part].slowness : 1;
  }
  /// A point of a part's unit frame, in the system's.
  [[nodiscard]] Eigen::Vector3d placed(int part, const Eigen::Vector3d& point) const;
  /// Null for a port of a measured part.
  [[nodiscard]] const scattering::Section* section_of(const domain::System::Place& place) const {
    return models[place.part] != nullptr ? &models[place.part]->sections[place.end] : nullptr;
  }

 private:
  [[nodiscard]] Member member_of(int part, std::shared_ptr<const scattering::Response> response) const;
  [[nodiscard]] Member measured_member(int part, bool is_fine) const;
  /// The first mode of the nearest drawn end, which a measured port continues.
  [[nodiscard]] scattering::Channel channel_beside(const domain::System::Place& port) const;
  void merge_thresholds();
};

/// Of the medium in a straight end.
[[nodiscard]] inline double slowness_of(const scattering::Channel& channel) {
  return dynamic_cast<const scattering::StraightEnd&>(*channel.termination).slowness();
}

}  // namespace waveport::planning
