#include <google/protobuf/io/zero_copy_stream_impl_lite.h>
#include <google/protobuf/util/delimited_message_util.h>
#include <google/protobuf/util/message_differencer.h>

#include <thread>

#include "core/common/errors.h"
#include "core/common/limits.h"
#include "core/common/text.h"
#include "proto/blocks.h"
#include "server/queries/batch.h"
#include "server/queries/serially.h"
#include "server/rpc/services.h"
#include "server/rpc/status.h"
#include "server/runtime/pace.h"
#include "waveport/v1/jobs.grpc.pb.h"

namespace waveport::server {
namespace {

namespace pb = google::protobuf;
using grpc::ServerContext;
using grpc::Status;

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

/// As one answer, if that fits in a message.
std::vector<v1::Event> gathered(std::vector<v1::Event> events) {
  std::size_t bytes = 0;
  for (const v1::Event& event : events) bytes += expanded_bytes(event);
  if (bytes > kMostReplyBytes || events.empty()) return events;
  v1::AnswerBuilder builder;
  for (const v1::Event& event : events) builder.take(event);
  events.resize(1);
  *events[0].mutable_answer() = std::move(builder.answer());
  return events;
}

class JobService final : public v1::Jobs::Service {
 public:
  JobService(const Gate& gate, storage::JobStore& store, JobRunner& runner, int most_pending)
      : gate_(gate), store_(store), runner_(runner), most_pending_(most_pending) {}

  Status Submit(ServerContext* context, const v1::SubmitRequest* request, v1::Job* reply) override {
    return gate_.serve(*context, "Submit", *request, [&](const Call& call) {
      const storage::JobRecord job = store_.submit(call.user, request->request_id(), request->SerializeAsString(),
                                                   Batch(*request).size(), most_pending_);
      runner_.wake();
      // Maps serialise in any order, so the messages are compared and not their bytes.
      if (!pb::util::MessageDifferencer::Equals(parse_request(store_.request(job.id)),
                                                parse_request(request->SerializeAsString())) &&
          !request->request_id().empty()) {
        throw InvalidInput("request_id " + in_quotes(job.request_id) + " already names job " + job.id +
                           ", which is different");
      }
      *reply = describe(job);
    });
  }

  Status Get(ServerContext* context, const v1::JobRequest* request, v1::Job* reply) override {
    return gate_.serve(*context, "GetJob", *request,
                       [&](const Call& call) { *reply = describe(own_job(request->id(), call)); });
  }

  Status List(ServerContext* context, const v1::ListJobsRequest* request, v1::ListJobsReply* reply) override {
    return gate_.serve(*context, "ListJobs", *request, [&](const Call& call) {
      const Page page(request->page_size(), request->page_token());
      for (const storage::JobRecord& job : store_.list(call.user, page.skip, page.size))
        *reply->add_jobs() = describe(job);
      reply->set_next_page_token(page.next(reply->jobs_size()));
    });
  }

  Status Watch(ServerContext* context, const v1::JobRequest* request, grpc::ServerWriter<v1::Job>* writer) override {
    v1::Job last;
    const auto work = [&](const Call& call) {
      for (; !gate_.draining; pause_watcher()) {
        call.check();
        const v1::Job job = describe(own_job(request->id(), call));
        if (job.state() != last.state() || job.finished() != last.finished()) writer->Write(job);
        last = job;
        if (job.done()) return;
      }
    };
    Status status = gate_.serve(*context, "WatchJob", *request, work, ignore_progress, Gate::Kind::kWatcher);
    if (!status.ok() || last.done()) return status;
    return {grpc::UNAVAILABLE, "the server is stopping; the job goes on when it is back"};
  }

  Status Cancel(ServerContext* context, const v1::JobRequest* request, v1::Job* reply) override {
    return gate_.serve(*context, "CancelJob", *request, [&](const Call& call) {
      store_.cancel(own_job(request->id(), call).id);
      runner_.wake();
      *reply = describe(own_job(request->id(), call));
    });
  }

  Status Delete(ServerContext* context, const v1::JobRequest* request, v1::DeleteJobReply* /*reply*/) override {
    return gate_.serve(*context, "DeleteJob", *request, [&](const Call& call) {
      store_.remove(own_job(request->id(), call).id);
      runner_.wake();
    });
  }

  Status Results(ServerContext* context, const v1::ResultsRequest* request,
                 grpc::ServerWriter<v1::ItemResult>* writer) override {
    return gate_.serve(*context, "Results", *request, [&](const Call& call) {
      const std::string id = own_job(request->id(), call).id;
      const Batch batch(parse_request(store_.request(id)));
      for (auto item = store_.item_from(id, request->first_item()); item; item = store_.item_from(id, item->item + 1)) {
        call.check();
        send(*item, batch, request->blocks(), *writer);
      }
    });
  }

 private:
  void pause_watcher() {
    if (gate_.watchers() > 1) std::this_thread::sleep_for(pause_among(gate_.watchers()));
    runner_.await_change();
  }

  static void send(const storage::ItemRecord& item, const Batch& batch, bool blocks,
                   grpc::ServerWriter<v1::ItemResult>& writer) {
    v1::ItemResult result;
    result.set_item(item.item);
    for (const auto& [name, value] : batch.parameters(item.item)) (*result.mutable_parameters())[name] = value;
    if (item.code != 0) {
      result.mutable_failure()->set_code(item.code);
      result.mutable_failure()->set_message(item.message);
      writer.Write(result);
    }
    for (v1::Event& event : blocks ? parse_events(item.events) : gathered(parse_events(item.events))) {
      *result.mutable_event() = std::move(event);
      writer.Write(result);
    }
  }

  /// Another user's job is answered like one that does not exist, so ids reveal nothing.
  storage::JobRecord own_job(const std::string& id, const Call& call) {
    const std::optional<storage::JobRecord> job = store_.get(id);
    if (!job || job->owner != call.user) throw NotFound("you have no job " + in_quotes(id));
    return *job;
  }

  v1::JobState state_of(const storage::JobRecord& job) {
    if (job.cancelled) return v1::JOB_STATE_CANCELLED;
    if (job.is_done()) return job.failed > 0 ? v1::JOB_STATE_FAILED : v1::JOB_STATE_SUCCEEDED;
    return job.finished > 0 || runner_.has_started(job.id) ? v1::JOB_STATE_RUNNING : v1::JOB_STATE_QUEUED;
  }

  v1::Job describe(const storage::JobRecord& job) {
    v1::Job out;
    out.set_id(job.id);
    out.set_request_id(job.request_id);
    out.set_state(state_of(job));
    out.set_done(job.is_done());
    out.set_items(job.items);
    out.set_finished(job.finished);
    out.set_failed(job.failed);
    out.set_create_time(job.created);
    out.set_update_time(job.updated);
    return out;
  }

  const Gate& gate_;
  storage::JobStore& store_;
  JobRunner& runner_;
  int most_pending_;
};

}  // namespace

std::unique_ptr<grpc::Service> job_service(const Gate& gate, storage::JobStore& store, JobRunner& runner,
                                           int most_pending) {
  return std::make_unique<JobService>(gate, store, runner, most_pending);
}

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

}  // namespace waveport::server
