#pragma once

#include <string>
#include <vector>

#include "core/common/progress.h"
#include "core/scattering/misses.h"
#include "core/studies/resonances/zero.h"

namespace waveport::resonance {

struct SearchQuery {
  Box region;  ///< Of λ, in the file's units.
  /// With none, each strip between two thresholds is searched on the sheet that borders the physical one there.
  /// A lossy domain is then searched for both the poles of S and the zeros of det S.
  std::vector<scattering::ThresholdSet> sheets;
  double tolerance = kDefaultTolerance;
};

/// A part of the region that may hold zeros that are not listed, or listed ones that are not there.
struct Doubt {
  Box region;
  scattering::ThresholdSet sheet;
  std::string reason;
};

struct SearchResult {
  std::vector<Zero> zeros;    ///< In the file's units, by rising Re λ and then Im λ.
  std::vector<Doubt> doubts;  ///< None if the list is complete.

  /// `size` is the domain's.
  [[nodiscard]] scattering::Misses misses(double tolerance, double size) const;
  /// That of the worst zero that misses, or infinity if a part or a width is in doubt; 0 if a finer model would add
  /// nothing.
  [[nodiscard]] double excess(double tolerance, double size) const;
};

/// The largest |λ| that a query asks of a model. On the negative axis of the physical sheet only a tenth counts:
/// every zero there lies between the shift and the band, where the sum converges fastest, and the mesh follows the
/// well that binds it.
[[nodiscard]] double magnitude_of(const SearchQuery& query);

/// The |λ|D² that a model's band must reach to search up to `magnitude`, with the contours that stand off it.
[[nodiscard]] double search_reach(double magnitude, double size);

/// Every zero in a closed rectangle. The list is complete only if, in both discretisations, as many zeros were found
/// as were counted, and the two lists match.
[[nodiscard]] SearchResult search(const scattering::Model& model, const SearchQuery& query,
                                  const Progress& progress = ignore_progress);

/// The absolute error of a resonance's quality factor.
[[nodiscard]] double quality_error(const Zero& zero);

/// Re ω / (2 Im ω) with ω = √λ, or 0 unless Re λ > 0 and Im λ ≠ 0.
[[nodiscard]] double quality_factor(Complex lambda);

}  // namespace waveport::resonance
