#pragma once

#include <Eigen/Core>
#include <vector>

namespace waveport::scattering {

/// The real harmonics of a circle or a sphere, or of the half of one about its polar axis, by rising degree. Each has
/// unit norm on the unit one.
class Harmonics {
 public:
  struct Choice {
    int dimension = 2;
    int parity = 0;  ///< Of a half: 1 for those that are even in its wall, and −1 for the odd ones. Otherwise 0.
    int degree = 0;  ///< The highest.
    int turns = 0;   ///< On a sphere, the highest order m round the polar axis.
  };
  struct Harmonic {
    int degree;
    int turn;  ///< On a sphere, 2m for cos mφ and 2m + 1 for sin mφ. On a circle, 0 for cos nθ and 3 for sin nθ.
  };

  explicit Harmonics(const Choice& given);

  /// `direction` is a unit vector. Its first coordinate is along the polar axis, and φ goes from the second to the
  /// third.
  [[nodiscard]] Eigen::VectorXd at(const Eigen::Vector3d& direction) const;

  Choice choice;
  std::vector<Harmonic> list;

 private:
  Eigen::MatrixXd steps_;  ///< Of the recurrence of Legendre's functions, by degree and order.
};

}  // namespace waveport::scattering
