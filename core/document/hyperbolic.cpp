#include "core/document/hyperbolic.h"

#include <algorithm>

#include "core/common/numbers.h"
#include "core/document/text/document.h"

namespace waveport::domain {

void make_hyperbolic(Domain& domain) {
  const auto over_y_squared = [](const Formula& formula) { return Formula("f/y^2", {{"f", formula}}); };
  for (Region& region : domain.regions) {
    if (region.potential) region.potential = over_y_squared(*region.potential);
    if (region.density) region.density = over_y_squared(*region.density);
  }
  std::vector<Region> metric;
  Compound body;
  for (const Extent& part : domain.body) {
    if (std::ranges::any_of(outline_points(*part.shape), [](const Point& point) { return point[1] <= 0; }))
      fail_at_line(part.line, "in hyperbolic geometry the body must lie above y = 0");
    body.parts.push_back(*part.shape);
  }
  if (!body.parts.empty()) metric.push_back({{body, 0, domain.body[0].line}});
  for (int index = 0; End& end : domain.ends) {
    if (end.is_space() || end.face || end.direction != Point{0, 1, 0} || end.at[1] <= 0)
      fail_at_line(end.line,
                   "in hyperbolic geometry an end is a cusp: give it 'at' above y = 0, and 'direction: [0, 1]'");
    if (end.filling != Filling{} || end.side_wall(domain.wall).robin != 0)
      fail_at_line(end.line, "a cusp must be empty, and its walls must be neumann or dirichlet");
    end.kind = End::Kind::kCusp;
    metric.push_back({{.line = end.line, .end = index++}});
  }
  for (Region& region : metric) region.density = over_y_squared(1.0);
  domain.regions.insert_range(domain.regions.begin(), metric);
}

}  // namespace waveport::domain
