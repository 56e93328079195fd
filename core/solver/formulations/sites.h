#pragma once

#include "core/geometry/mesh/locate.h"
#include "core/solver/formulations/ports.h"

namespace waveport::solver {

/// Finds the sources and the probes in one discretisation, and makes the loads of those within its cuts.
class Sites {
 public:
  /// Adds them to the ports, whose channels must have their cuts. Throws InvalidInput for a point that is not in the
  /// guide or is on a thin wall, and for a source that moves no wall. The first three must outlive it.
  Sites(const Formulation& formulation, const mesh::Mesh& mesh, const fem::WeakForm& form,
        const scattering::Observed& observed, Ports& ports);

  /// Whether a source excites the sector.
  [[nodiscard]] bool drive(const Sector& sector) const;
  /// Adds them to the loads and the copies of a sector that has been assembled.
  void load(Sector& sector) const;

 private:
  /// A point, or else the wall of a source.
  struct Entry {
    int source = -1;
    double area = 0;
    Formulation::Folded place;
    mesh::Locator::Location location;
  };

  [[nodiscard]] scattering::Site wall_site(int source);
  /// `name` starts a message about it.
  [[nodiscard]] scattering::Site point_site(const mesh::Vector& point, int source, const std::string& name,
                                            const Ports& ports);
  [[nodiscard]] std::optional<scattering::Site> site_in_end(const mesh::Vector& point, const Ports& ports) const;
  [[nodiscard]] bool is_on_thin_wall(const mesh::Vector& point) const;
  /// What each copy of a sector takes of an entry's load.
  [[nodiscard]] Eigen::VectorXd weights(const Sector& sector, const Entry& entry) const;
  /// The weight of each moving facet in the load of a wall.
  [[nodiscard]] std::vector<double> facet_shares(const Sector& sector, int source) const;

  const Formulation& formulation_;
  const mesh::Mesh& mesh_;
  const fem::WeakForm& form_;
  std::optional<mesh::Locator> locator_;
  int turns_;
  std::vector<Entry> entries_;  ///< One for each point load.
};

}  // namespace waveport::solver
