#pragma once

#include "client/output/table.h"
#include "waveport/v1/jobs.pb.h"
#include "waveport/v1/models.pb.h"

namespace waveport::client {

[[nodiscard]] Report report(const v1::ListModelsReply& reply, bool csv);
[[nodiscard]] Report report(const v1::ListJobsReply& reply, bool csv);

/// "R=0.3 delta=0.1".
[[nodiscard]] std::string settings_text(const google::protobuf::Map<std::string, double>& parameters);

}  // namespace waveport::client
