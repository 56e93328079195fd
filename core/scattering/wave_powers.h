#pragma once

#include <Eigen/Core>
#include <span>

#include "core/scattering/model.h"

namespace waveport::scattering {

inline constexpr std::string_view kClosedNote = "the incoming wave is closed";

/// The power that passes between the ends at one real λ.
struct Powers {
  /// Σ |S|² over open channels, with a row for each end that waves leave by and a last one for what is absorbed. It has
  /// a column for each end that they enter by, or one for a single wave.
  Eigen::MatrixXd values;
  Eigen::MatrixXd errors;
};

/// The power of a single wave that leaves by all the ends but its own.
struct Passed {
  Passed(const Powers& powers, int own_end);

  double value = 0, error = 0;

  /// The error over the power, or over that of kFaintestWave if that is more. It is 0 for a power that is surely less.
  [[nodiscard]] double relative_error() const;
};

/// What becomes of one incoming wave at one real λ.
struct WavePowers {
  Powers powers;
  Complex reflection;  ///< Into its own channel.
  double error = 0;    ///< Of the worst entry of its column of S.
};

/// A column of S in flux normalisation, from one discretisation.
struct Column {
  std::span<const Complex> entries;  ///< For the open channels.
  double absorbed = 0;
};

/// What both discretisations may have wrong in a column, as amplitudes.
struct Doubts {
  double reflected = 0;  ///< In the wave's own end.
  double passed = 0;     ///< In each other end.
};

/// `channels` are those of the entries, and the wave has the given place among them. The error of an end's power comes
/// from the norm of the difference in that end alone, so a faint wave has an error of its own size.
[[nodiscard]] WavePowers wave_powers(const Model& model, const std::vector<int>& channels, int place,
                                     const Column& fine, const Column& coarse, const Doubts& doubts);

/// The norm of a column's entries in all the ends but one.
[[nodiscard]] double passed_amplitude(const Model& model, const std::vector<int>& channels,
                                      std::span<const Complex> entries, int own_end);

/// The most by which |z|² can be off, if z is off by `error`.
[[nodiscard]] inline double error_of_square(double modulus, double error) { return error * (2 * modulus + error); }

}  // namespace waveport::scattering
