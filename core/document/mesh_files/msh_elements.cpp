#include "core/document/mesh_files/msh_elements.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>

#include "core/common/errors.h"
#include "core/common/numbers.h"

namespace waveport::domain {
namespace {

/// Gmsh's type numbers for complete simplices, by order.
constexpr std::array kLineTypes{1, 8, 26, 27, 28, 62, 63, 64, 65, 66};
constexpr std::array kTriangleTypes{2, 9, 21, 23, 25, 42, 43, 44, 45, 46};
constexpr std::array kTetrahedronTypes{4, 11};
constexpr int kPointType = 15;
/// Quadrangles, hexahedra, prisms and pyramids: of the first order, and of the second without and with nodes in their
/// faces.
constexpr std::array<std::pair<int, ElementType>, 12> kOtherTypes{{{3, {2, 1, 4, 4}},
                                                                   {16, {2, 2, 8, 4}},
                                                                   {10, {2, 2, 9, 4}},
                                                                   {5, {3, 1, 8, 8}},
                                                                   {17, {3, 2, 20, 8}},
                                                                   {12, {3, 2, 27, 8}},
                                                                   {6, {3, 1, 6, 6}},
                                                                   {18, {3, 2, 15, 6}},
                                                                   {13, {3, 2, 18, 6}},
                                                                   {7, {3, 1, 5, 5}},
                                                                   {19, {3, 2, 13, 5}},
                                                                   {14, {3, 2, 14, 5}}}};

std::string refused_type(int type) {
  constexpr std::array kHighOrderCells{36, 37, 38, 39, 40, 41, 90, 91, 92, 93, 99, 111, 118, 119, 125};
  constexpr std::array kIncompleteTriangles{20, 22, 24};
  constexpr std::array kHighOrderTetrahedra{29, 30, 31, 71, 72};
  const auto among = [&](const auto& types) { return std::ranges::find(types, type) != types.end(); };
  if (among(kHighOrderCells))
    return "quadrangles, hexahedra, prisms or pyramids above the second order; mesh it again with -order 2";
  if (among(kIncompleteTriangles)) return "incomplete triangles; mesh it again with Mesh.SecondOrderIncomplete = 0";
  if (among(kHighOrderTetrahedra)) return "tetrahedra above the second order; mesh it again with -order 2";
  return "of a kind that is not supported; mesh it again with triangles or tetrahedra";
}

}  // namespace

ElementType element_type(int type) {
  const auto order_in = [&](const auto& types) {
    return static_cast<int>((std::ranges::find(types, type) - types.begin() + 1) % (count(types) + 1));
  };
  if (type == kPointType) return {0, 1, 1};
  if (const int order = order_in(kLineTypes)) return {1, order, order + 1};
  if (const int order = order_in(kTriangleTypes)) return {2, order, (order + 1) * (order + 2) / 2};
  if (const int order = order_in(kTetrahedronTypes)) return {3, order, order == 1 ? 4 : 10};
  for (const auto& [number, other] : kOtherTypes) {
    if (number == type) return other;
  }
  throw InvalidInput(fmt::format("its elements of type {} are {}", type, refused_type(type)));
}

std::vector<std::array<int, 4>> lagrange_nodes(int dimension, int order) {
  if (dimension == 3 && order != 2) {
    std::vector<std::array<int, 4>> nodes{{order, 0, 0, 0}, {0, order, 0, 0}, {0, 0, order, 0}, {0, 0, 0, order}};
    for (int i = 0; i < order * order * order; ++i) {
      const std::array part{i % order, i / order % order, i / order / order};
      const int rest = order - part[0] - part[1] - part[2];
      if (rest >= 0 && rest < order) nodes.push_back({part[0], part[1], part[2], rest});
    }
    return nodes;
  }
  if (dimension == 3) {
    return {{2, 0, 0, 0}, {0, 2, 0, 0}, {0, 0, 2, 0}, {0, 0, 0, 2}, {1, 1, 0, 0},
            {0, 1, 1, 0}, {1, 0, 1, 0}, {1, 0, 0, 1}, {0, 0, 1, 1}, {0, 1, 0, 1}};
  }
  // Rings from the outside in: the corners of each, and then its three sides.
  std::vector<std::array<int, 4>> nodes;
  for (int ring = 0, size = order; size >= 0; ++ring, size -= 3) {
    const auto add = [&](int corner, int steps) {
      std::array<int, 4>& node = nodes.emplace_back(std::array{ring, ring, ring, 0});
      node[corner] += size - steps;
      node[(corner + 1) % 3] += steps;
    };
    for (int corner = 0; corner < (size == 0 ? 1 : 3); ++corner) add(corner, 0);
    for (int corner = 0; corner < 3; ++corner) {
      for (int steps = 1; steps < size; ++steps) add(corner, steps);
    }
  }
  return nodes;
}

}  // namespace waveport::domain
