#include "core/geometry/mesh/opening.h"

#include <fmt/format.h>

#include "core/common/text.h"
#include "core/document/text/document.h"

namespace waveport::mesh {

Opening opening_of(const domain::Domain& domain, const domain::End& end) {
  const auto frame = geometry::Frame::of(domain);
  const domain::Wall wall = frame.inward(end.mode_wall(domain.wall));
  Opening opening{
      frame.inward(end.at), Vector(end.direction.data()), Vector::UnitZ(), end.width / frame.size, {wall, wall}};
  if (end.up) opening.up = Vector(end.up->data());
  if (end.is_space()) {
    opening.at = frame.inward(end.core.center);
    opening.width = 2 * end.core.radius / frame.size;
    opening.is_space = true;
  } else if (end.section && end.up) {
    domain::Domain section{.body = {{*end.section, 0, end.line}}, .wall = end.mode_wall(domain.wall)};
    domain::complete(section);
    opening.width = section.size / frame.size;
    opening.section = std::make_shared<const domain::Domain>(std::move(section));
  }
  return opening;
}

double narrowest_width(const std::vector<Opening>& openings) {
  double narrowest = 1;
  for (const Opening& opening : openings) narrowest = std::min(narrowest, opening.width);
  return narrowest;
}

void refuse_overlapping_ends(const domain::End& first, const domain::End& second) {
  domain::fail_at_line(std::max(first.line, second.line),
                       fmt::format("the ends {} and {} overlap or touch for ever; they must part",
                                   in_quotes(first.name), in_quotes(second.name)));
}

}  // namespace waveport::mesh
