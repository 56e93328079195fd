#include "core/domain/msh_elements.h"

#include <fmt/core.h>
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

std::string refused_type(int type) {
  const auto among = [&](std::initializer_list<int> types) { return std::ranges::find(types, type) != types.end(); };
  if (among({3, 10, 16, 36, 37, 38})) return "quadrangles; mesh it again without Recombine";
  if (among({5, 12, 17, 92, 93})) return "hexahedra; mesh it again with tetrahedra, without Recombine";
  if (among({6, 13, 18, 7, 14, 19})) return "prisms or pyramids; mesh it again with tetrahedra, without Recombine";
  if (among({20, 22, 24})) return "incomplete triangles; mesh it again with Mesh.SecondOrderIncomplete = 0";
  if (among({29, 30, 31, 71, 72})) return "tetrahedra above the second order; mesh it again with -order 2";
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
  throw InvalidInput(fmt::format("its elements of type {} are {}", type, refused_type(type)));
}

}  // namespace waveport::domain
