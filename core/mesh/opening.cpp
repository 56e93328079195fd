#include "core/mesh/opening.h"

#include <fmt/core.h>

#include "core/common/text.h"
#include "core/domain/document.h"
#include "core/mesh/uploaded_ends.h"

namespace waveport::mesh {

std::vector<Opening> openings_of(const domain::Domain& domain) {
  if (domain.mesh) return uploaded_openings(domain);
  const auto frame = geometry::Frame::of(domain);
  const domain::Wall wall = frame.inward(domain.wall);
  std::vector<Opening> openings;
  for (const domain::End& end : domain.ends) {
    Opening opening{
        frame.inward(end.at), Vector(end.direction.data()), Vector::UnitZ(), end.width / frame.size, {wall, wall}};
    if (end.section && end.up) {
      domain::Domain section{.body = {{domain::as_shape(*end.section), 0, end.line}}, .wall = domain.wall};
      domain::complete(section);
      opening.up = Vector(end.up->data());
      opening.width = section.size / frame.size;
      opening.section = std::make_shared<const domain::Domain>(std::move(section));
    }
    openings.push_back(std::move(opening));
  }
  return openings;
}

void refuse_overlapping_ends(const domain::End& first, const domain::End& second) {
  domain::fail_at_line(std::max(first.line, second.line),
                       fmt::format("the ends {} and {} overlap or touch for ever; they must part",
                                   in_quotes(first.name), in_quotes(second.name)));
}

}  // namespace waveport::mesh
