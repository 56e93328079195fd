#include "core/geometry/symmetry/coefficients.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/common/numbers.h"

namespace waveport::symmetry {
namespace {

/// A unit vector with less than this along an axis is at right angles to it.
constexpr double kAcross = 1e-12;

std::vector<std::string> texts_of(const domain::Region& region) {
  std::vector<std::string> texts{region.potential.value_or(domain::Expression{}).text,
                                 region.density.value_or(domain::Expression{}).text};
  texts.push_back(region.loss_tangent.value_or(domain::Expression{}).text);
  for (const domain::Expression& entry : region.stiffness) texts.push_back(entry.text);
  return texts;
}

/// Which coordinate stands at a place of a text; −1 if none does, as in the name of a function.
int variable_at(const std::string& text, std::size_t place) {
  const auto is_letter = [&](std::size_t at) {
    return at < text.size() && std::isalpha(static_cast<unsigned char>(text[at])) != 0;
  };
  return text[place] >= 'x' && text[place] <= 'z' && !is_letter(place - 1) && !is_letter(place + 1) ? text[place] - 'x'
                                                                                                    : -1;
}

/// Puts 0 for each `term` that has one of `before` in front of it, and one of `after` behind. A text begins and ends as
/// if in brackets.
std::string without(const std::string& given, const std::string& term, std::string_view before,
                    std::string_view after) {
  std::string text = fmt::format("({})", given);
  for (std::size_t at = text.find(term); at != std::string::npos; at = text.find(term, at + 1)) {
    const bool is_signed =
        at > 1 && text[at - 1] == '+' && std::string_view("*/^-+").find(text[at - 2]) != std::string_view::npos;
    if (before.find(text[at - 1]) != std::string_view::npos &&
        after.find(text[at + term.size()]) != std::string_view::npos && !is_signed)
      text.replace(at, term.size(), 1, '0');
  }
  return text;
}

bool uses_only(const std::string& text, const std::array<bool, 3>& allowed) {
  for (std::size_t place = 0; place < text.size(); ++place) {
    if (const int variable = variable_at(text, place); variable >= 0 && !allowed[variable]) return false;
  }
  return true;
}

}  // namespace

bool is_even(const domain::Region& region, const domain::Point& point, const domain::Point& normal, double slack) {
  return count(region.stiffness) <= 1 && std::ranges::all_of(texts_of(region), [&](std::string text) {
           std::array<bool, 3> allowed{};
           for (int axis = 0; axis < 3; ++axis) {
             allowed[axis] = std::abs(normal[axis]) < kAcross;
             if (std::abs(normal[axis]) == 1 && std::abs(point[axis]) <= slack)
               text = without(text, fmt::format("{}^2", "xyz"[axis]), "(+-*/,", ")+-*/,");
           }
           return uses_only(text, allowed);
         });
}

bool is_round(const domain::Region& region, const domain::Point& point, const domain::Point& axis, double slack) {
  return count(region.stiffness) <= 1 && std::ranges::all_of(texts_of(region), [&](std::string text) {
           std::array<bool, 3> allowed{};
           for (int along = 0; along < 3; ++along) {
             const int first = (along + 1) % 3;
             const int second = (along + 2) % 3;
             allowed[along] = std::hypot(axis[first], axis[second]) < kAcross;
             if (!allowed[along] || std::hypot(point[first], point[second]) > slack) continue;
             for (const std::string& radius :
                  {fmt::format("{}^2+{}^2", "xyz"[first], "xyz"[second]),
                   fmt::format("{}^2+{}^2", "xyz"[second], "xyz"[first]), std::string("x^2+y^2+z^2")})
               text = without(text, radius, "(+,", ")+-,");
           }
           return uses_only(text, allowed);
         });
}

void restrict_to(const domain::Placement& plane, domain::Region& region) {
  const auto rewrite = [&](domain::Expression& expression) {
    std::string text;
    for (std::size_t place = 0; place < expression.text.size(); ++place) {
      const int i = variable_at(expression.text, place);
      text += i < 0 ? std::string(1, expression.text[place])
                    : fmt::format("(({})+({})*x+({})*y)", plane.at[i], plane.across[i], plane.up[i]);
    }
    expression.text = text;
  };
  if (region.potential) rewrite(*region.potential);
  if (region.density) rewrite(*region.density);
  if (region.loss_tangent) rewrite(*region.loss_tangent);
  std::ranges::for_each(region.stiffness, rewrite);
}

bool have_same_coefficients(const domain::Region& a, const domain::Region& b) {
  return a.part == b.part && texts_of(a) == texts_of(b);
}

domain::Region as_region(const domain::Lining& lining) { return {.potential = lining.admittance}; }

}  // namespace waveport::symmetry
