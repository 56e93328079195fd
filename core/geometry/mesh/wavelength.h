#pragma once

#include <functional>
#include "core/document/materials/medium.h"
#include "core/geometry/mesh/mesh.h"
#include "core/geometry/mesh/options.h"

namespace waveport::mesh {

/// The element sizes that waves within the band need, from the coefficients where they are.
class Wavelength {
 public:
  /// Something that a mesher asked, as a test of whether another Wavelength would say the same.
  using Answer = std::function<bool(const Wavelength&)>;

  Wavelength(const domain::Domain& domain, const Options& options);

  /// From now on each size and volume that is asked about is added to `answers`, unless that is null.
  void record(std::vector<Answer>* answers) { answers_ = answers; }

  /// Outside all regions.
  [[nodiscard]] double free_size() const;
  /// At a point on the boundary of `regions`, where waves may also decay steeply into a barrier.
  [[nodiscard]] double boundary_size(const std::vector<int>& regions, const Vector& point) const;
  /// Beside a wall, to which a negative Robin coefficient binds waves.
  [[nodiscard]] double wall_size(const domain::Wall& wall) const;

  /// A cell's longest edge times the wavenumber at its middle.
  [[nodiscard]] double phase_across(const Mesh& mesh, const Cell& cell) const;

  /// Bisects cells until they resolve the waves.
  void resolve(Mesh& mesh) const;

  /// Refuses a band that a guide of this volume cannot be meshed for.
  void check_volume(double volume, int dimension) const;
  /// Refuses a uniform material whose waves are too short, or decay too fast, to be followed in this volume of it.
  void check_material(const std::vector<int>& regions, double volume, int dimension) const;

 private:
  [[nodiscard]] double size_for(const domain::Coefficients& here, double steepest_decay) const;
  /// In a lossy domain, the nearest of a few fixed shares of the free size.
  [[nodiscard]] double stepped(double size) const;
  [[nodiscard]] bool is_too_coarse(const Mesh& mesh, const Cell& cell) const;

  domain::Medium medium_;
  geometry::Frame frame_;
  const Options& options_;
  bool has_laws_;
  std::vector<Answer>* answers_ = nullptr;
  std::vector<double> bindings_;  ///< For each lining, how fast the waves that it binds decay away from it.
};

/// Refuses a mesh of so many cells of this order, or returns about how many unknowns it has.
double check_unknowns(double cells, int order, int dimension);

}  // namespace waveport::mesh
