#pragma once

#include <string>

#include "client/output/table.h"
#include "waveport/v1/jobs.pb.h"

namespace waveport::client {

/// An answer as one table, which is all that CSV has, with prose around it for people.
struct Report {
  std::string before;
  Table table;
  std::string after;
};

/// For any answer but a sweep's.
[[nodiscard]] Report report(const v1::Answer& answer, bool csv);
[[nodiscard]] Report report(const v1::ListModelsReply& reply, bool csv);
[[nodiscard]] Report report(const v1::ListJobsReply& reply, bool csv);

/// "{1,2}" or "physical".
[[nodiscard]] std::string sheet_name(const google::protobuf::RepeatedField<int>& sheet);
/// "R=0.3 delta=0.1".
[[nodiscard]] std::string settings_text(const google::protobuf::Map<std::string, double>& parameters);

[[nodiscard]] inline std::complex<double> value_of(const v1::Complex& z) { return {z.re(), z.im()}; }

}  // namespace waveport::client
