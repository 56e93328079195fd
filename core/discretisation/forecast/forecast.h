#pragma once

#include <array>

#include "core/discretisation/forecast/spectra.h"
#include "core/discretisation/grading/grading.h"

namespace waveport::forecast {

/// Higher orders lose more to rounding, and cost more for each unknown, than they save.
inline constexpr int kHighestOrder = 15;
inline constexpr int kHighestSolidOrder = 8;

/// The orders of a mesh's cells, and the layers to add at its corners.
struct Refinement {
  std::vector<int> orders;
  std::vector<mesh::Layers> layers;  ///< For each vertex.
  std::vector<bool> splits;          ///< Cells that converge too slowly for any order, and should be bisected.
  double corner_error = 0;           ///< What the innermost cells of the deepest corners still leave.
};

/// Foresees the energy of the error at any orders and layers, from the spectra of a pilot solve on a mesh.
///
/// It chooses so that one more unknown would gain the same everywhere, which gives the fewest for the error.
class Forecast {
 public:
  /// `terms` are those of each vertex. A solid has none, since its cells hold them. A cell never gets less than its
  /// entry in `floors`.
  Forecast(const mesh::Mesh& mesh, const std::vector<Spectrum>& spectra,
           const std::vector<std::vector<mesh::Singularity>>& terms, std::vector<int> floors);

  /// The cheapest refinement with that error. It leaves room for a finer one.
  [[nodiscard]] Refinement coarse(double error) const;
  /// The same, but with a higher order in every cell than `coarse`, and more layers at every strong corner, so that
  /// the two share no error even where the forecast is wrong.
  [[nodiscard]] Refinement finer(double error, const Refinement& coarse) const;

 private:
  /// Entry q is the error at order q.
  using Errors = std::array<double, kHighestOrder + 1>;

  /// A vertex whose cells hold a term r^α.
  struct Corner {
    int vertex;
    double exponent;
    std::vector<int> cells;
    double strength = 0;  ///< Its cells leave this times q^−4α at order q.
    Errors energies{};    ///< Of the smooth part, by degree.
  };

  /// An error, and what it takes.
  struct Outcome {
    double error = 0, unknowns = 0;
  };

  [[nodiscard]] Refinement cheapest(double error, const Refinement* coarse) const;
  /// At `price` in error for each unknown. Returns the error.
  double choose(double price, const Refinement* coarse, Refinement& result) const;
  static double choose_layers(const Corner& corner, double price, const Refinement* coarse, Refinement& result);

  int dimension_, vertices_;
  std::vector<int> pilot_orders_, floors_;
  std::vector<Errors> errors_;  ///< For each cell, of its smooth part.
  std::vector<Corner> corners_;
};

}  // namespace waveport::forecast
