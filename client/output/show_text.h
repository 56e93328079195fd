#pragma once

#include "client/output/table.h"
#include "waveport/v1/models.pb.h"

namespace waveport::client {

/// `size` is the domain's, against which a coordinate may be rounding.
[[nodiscard]] Table face_table(const google::protobuf::RepeatedPtrField<v1::FlatFace>& faces, double size, bool csv);

/// CSV has only the flat faces.
[[nodiscard]] Report describe(const v1::ShowReply& reply, bool csv);

}  // namespace waveport::client
