#pragma once

#include <array>
#include <vector>

#include "core/geometry/curves/outline.h"

namespace waveport::geometry {

/// Outlines cut wherever they meet, with shared stretches kept once. Each piece knows which shapes lie on either
/// side, so any union or difference is a choice of pieces. The curves stay exact, which OpenCASCADE's 1e-7
/// tolerance and its splines would not leave them.
struct Arrangement {
  struct Owner {
    int outline, arc;
  };

  struct Piece {
    Arc arc;
    std::array<int, 2> ends;                  ///< Vertices.
    std::vector<Owner> owners;                ///< The outlines that it is part of.
    std::array<std::vector<bool>, 2> inside;  ///< For the left and the right side: whether it is in each outline.
  };

  std::vector<Vector2> vertices;
  std::vector<Piece> pieces;
};

/// Whether nothing that the caller asks depends on the outline `buried` at points inside the outline `cover`, as for
/// two parts of one union. It must be transitive.
using Buries = std::function<bool(int cover, int buried)>;

/// Buried pieces may be left out, and other pieces are then not cut where they cross them.
[[nodiscard]] Arrangement arrange(const std::vector<Outline>& outlines, const Buries& buries = {});

}  // namespace waveport::geometry
