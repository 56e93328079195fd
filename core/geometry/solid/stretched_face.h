#pragma once

#include <map>
#include <utility>

#include "core/geometry/mesh/gmsh_session.h"
#include "core/geometry/solid/curve_nodes.h"
#include "core/geometry/solid/rising_table.h"

namespace waveport::mesh {

/// For some edges, by the rising tags of their nodes, a point of their face that is about midway along them.
using EdgeMiddles = std::map<std::pair<std::size_t, std::size_t>, Vector>;

/// A curved face laid flat, and squeezed along the direction in which it turns less. Cells that are alike in every
/// direction there are long and thin on the face: they run along a fillet or a pipe.
///
/// The plane's x is about the length across the face. Its y is the length along the face over the cells' aspect, which
/// falls to 1 beside a small feature.
class StretchedFace {
 public:
  /// Whether its parameters are regular and cross at about right angles.
  [[nodiscard]] static bool is_possible(const SampledFace& face, const SampledModel& model);

  /// Both must outlive it.
  StretchedFace(const SampledFace& face, const SolidSizes& sizes);

  /// Whether it is likely to give better cells than Gmsh would on the face itself.
  [[nodiscard]] bool is_preferred() const;
  /// Adds the face's nodes and triangles to Gmsh's model. Throws SolveFailed, with nothing added, if it cannot.
  void mesh(const GmshSession& session, const std::map<int, CurveNodes>& curves, NodeAdder& adder,
            EdgeMiddles& middles) const;

 private:
  struct Outline;

  [[nodiscard]] const SampledFace::Sample& sample(int across, int along) const;
  [[nodiscard]] double parameter(int way, double step) const;
  void squeeze_row(int row);
  [[nodiscard]] Vector flat(const double* parameters) const;
  [[nodiscard]] std::vector<double> parameters_at(const Vector& flat) const;
  [[nodiscard]] double size_at(const Vector& flat) const;
  [[nodiscard]] Outline outline(const std::map<int, CurveNodes>& curves) const;
  void add_rows(Outline& outline) const;

  const SampledFace& face_;
  const SolidSizes& sizes_;
  int across_, along_;  ///< Which parameter runs each way.
  RisingTable x_, y_;
  double distortion_ = 1;
};

}  // namespace waveport::mesh
