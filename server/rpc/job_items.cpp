#include "server/rpc/job_items.h"

#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/util/delimited_message_util.h>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "server/queries/batch.h"
#include "server/queries/serially.h"
#include "server/rpc/status.h"

namespace waveport::server {
namespace {

namespace pb = google::protobuf;

storage::ItemRecord failure(int item, const std::exception& problem) {
  const grpc::Status status = status_of(problem);
  return {item, status.error_code(), status.error_message(), ""};
}

storage::ItemRecord perform(Engine& engine, const Batch& batch, int item, const Call& call) {
  storage::ItemRecord record{.item = item};
  const Emit keep = [&](v1::Event& event) {
    limits::kResultBytes.check(static_cast<double>(record.events.size() + event.ByteSizeLong()),
                               "or more bytes in one item's result", "split the sweep, or stream it");
    pb::io::StringOutputStream stream(&record.events);
    pb::util::SerializeDelimitedToZeroCopyStream(event, &stream);
  };
  try {
    v1::Event last;
    serially([&] { *last.mutable_answer() = engine.run(batch.query(item), call, keep); });
    keep(last);
    return record;
  } catch (const Cancelled&) {
    throw;
  } catch (const std::exception& problem) {
    return failure(item, problem);
  }
}

}  // namespace

JobRunner::Reader job_reader(Engine& engine) {
  return [&engine](const std::string& request) -> JobRunner::Performer {
    try {
      const auto batch = std::make_shared<const Batch>(parse_request(request));
      return [&engine, batch](int item, const Call& call) { return perform(engine, *batch, item, call); };
    } catch (const InvalidInput& problem) {
      return [problem](int item, const Call& /*call*/) { return failure(item, problem); };
    }
  };
}

v1::SubmitRequest parse_request(const std::string& bytes) {
  v1::SubmitRequest request;
  if (!request.ParseFromString(bytes)) throw InvalidInput("the job's stored request is damaged");
  return request;
}

std::vector<v1::Event> parse_events(const std::string& bytes) {
  pb::io::ArrayInputStream stream(bytes.data(), static_cast<int>(bytes.size()));
  std::vector<v1::Event> events;
  for (v1::Event event; pb::util::ParseDelimitedFromZeroCopyStream(&event, &stream, nullptr); event.Clear()) {
    events.push_back(event);
  }
  return events;
}

}  // namespace waveport::server
