#pragma once

#include "core/scattering/r_matrix/r_matrix.h"

namespace waveport::scattering {

/// The parts of an R-matrix that do not mix, such as the orders round an axis, without its point loads. Each has its
/// own channels and poles, and det H is the product of theirs.
class Blocks {
 public:
  /// It must have no threshold states.
  explicit Blocks(const RMatrix& whole);

  /// Its determinant is taken block by block, and all else from the whole, which must outlive it.
  [[nodiscard]] std::unique_ptr<Matching> match(const RMatrix& whole, SheetPoint point) const;

  struct Block {
    std::vector<int> channels;  ///< Among those of the whole.
    RMatrix sum;
  };

 private:
  std::vector<Block> blocks_;
};

}  // namespace waveport::scattering
