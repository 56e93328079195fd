#pragma once

#include "core/document/domain.h"

namespace waveport::domain {

/// An end is empty, so a material that reaches it stops there and reflects. This warns of each region that was
/// probably meant to go on along the ends:
///
/// - in a mesh file, one that touches an end, since naming the medium of the whole guide is the habit of other
/// programs;
/// - in a drawing, a constant one that surrounds the body and every opening with room to spare. A drawn region that
///   stops at a reference plane, or lies within an end, is a slab by design.
///
/// The domain must be complete.
[[nodiscard]] std::vector<std::string> filled_end_warnings(const Domain& domain);

}  // namespace waveport::domain
