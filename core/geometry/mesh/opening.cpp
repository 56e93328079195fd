#include "core/geometry/mesh/opening.h"

#include <fmt/format.h>

#include "core/common/text.h"
#include "core/document/text/document.h"

namespace waveport::mesh {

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
