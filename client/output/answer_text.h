#pragma once

#include <string>

#include "client/output/table.h"
#include "waveport/v1/queries.pb.h"

namespace waveport::client {

/// For any answer but a sweep's.
[[nodiscard]] Report report(const v1::Answer& answer, bool csv);

/// "{1,2}" or "physical".
[[nodiscard]] std::string sheet_name(const google::protobuf::RepeatedField<int>& sheet);
[[nodiscard]] inline std::complex<double> value_of(const v1::Complex& z) { return {z.re(), z.im()}; }

}  // namespace waveport::client
