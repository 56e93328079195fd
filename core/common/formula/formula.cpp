#include "core/common/formula/formula.h"

#include <fmt/format.h>

#include <algorithm>

namespace waveport::law {
namespace {

/// Past its rows a table keeps its end values. Requests are refused there, but meshing may look.
Series interpolated(const Formula::Table& table, const Series& k) {
  const auto& [places, values] = table;
  const double place = std::clamp(k[0].real(), places.front(), places.back());
  const auto row = std::upper_bound(places.begin() + 1, places.end() - 1, place) - places.begin() - 1;
  const Complex slope = (values[row + 1] - values[row]) / (places[row + 1] - places[row]);
  return composed(values[row] + slope * (place - places[row]), k.constant(slope), k);
}

Complex value_at(const Formula& formula, Complex k, Complex lambda, const std::array<double, 3>& point,
                 const auto& visit) {
  return formula.evaluate<Complex>(
      [&](const Formula::Node& leaf) -> Complex {
        if (leaf.variable == 0) return leaf.value;
        return leaf.variable >= 'x' ? point[leaf.variable - 'x'] : leaf.variable == 'k' ? k : lambda;
      },
      [&](const Formula::Node& node, Complex a, Complex b) {
        const Complex value = node.of_numbers(a, b);
        visit(node, a, value);
        return value;
      });
}

constexpr auto kUnseen = [](const Formula::Node& /*node*/, Complex /*argument*/, Complex /*value*/) {};

}  // namespace

Complex Formula::Node::of_numbers(Complex a, Complex b) const {
  return table ? interpolated(*table, {{a}})[0] : function->of_numbers(a, b);
}

Formula::Formula(Complex value)
    : Formula(value.imag() == 0 ? fmt::format("{}", value.real() + 0.0)
                                : fmt::format("{}{:+}*i", value.real() + 0.0, value.imag())) {}

bool Formula::uses(std::string_view letters) const {
  return std::ranges::any_of(letters, [&](char letter) { return (variables_ & 1U << (letter - 'a')) != 0; });
}

std::optional<double> Formula::constant() const {
  return variables_ == 0 ? std::optional(nodes_[0].real_value) : std::nullopt;
}

Formula Formula::folded() const {
  if (uses("xyztkl")) return *this;
  const Complex value = is_law() ? at(0) : real_at({});
  return value.imag() == 0 ? Formula(value) : Formula("number", {{"number", value}});
}

double Formula::real_at(const std::array<double, 3>& point) const {
  return evaluate<double>(
      [&](const Node& leaf) { return leaf.variable == 0 ? leaf.real_value : point[std::max(leaf.variable - 'x', 0)]; },
      [](const Node& node, double a, double b) { return node.function->of_reals(a, b); });
}

Complex Formula::at(Complex k, const std::array<double, 3>& point) const {
  return value_at(*this, k, k * k, point, kUnseen);
}

Complex Formula::at(Complex k, const std::array<double, 3>& point,
                    const std::function<void(const Node&, Complex, Complex)>& visit) const {
  return value_at(*this, k, k * k, point, visit);
}

Series Formula::along(const Series& k, const Series& lambda) const {
  if (k.size() == 1) return {{value_at(*this, k[0], lambda[0], {}, kUnseen)}};
  return evaluate<Series>(
      [&](const Node& leaf) {
        return leaf.variable == 'k' ? k : leaf.variable == 'l' ? lambda : k.constant(leaf.value);
      },
      [](const Node& node, const Series& a, const Series& b) {
        if (node.table) return interpolated(*node.table, a);
        return node.function->of_series(node.function->of_numbers(a[0], b[0]), a, b);
      });
}

}  // namespace waveport::law
