#pragma once

#include "core/document/domain.h"
#include "waveport/v1/models.pb.h"

namespace waveport::worker {

/// Those of a solid body, from the smallest.
[[nodiscard]] google::protobuf::RepeatedPtrField<v1::FlatFace> flat_faces_of(const domain::Domain& domain);

/// All that can be said of a domain without solving it, but for the document's own warnings.
[[nodiscard]] v1::ShowReply shown(domain::Domain domain, bool with_picture);

}  // namespace waveport::worker
