#include <fmt/format.h>

#include "client/commands/commands.h"
#include "client/commands/listing.h"
#include "client/commands/result_printer.h"
#include "client/input/arguments.h"
#include "client/input/batch_file.h"
#include "client/system/progress_bar.h"
#include "waveport/v1/jobs.grpc.pb.h"

namespace waveport::client {
namespace {

class JobClient {
 public:
  JobClient(const Invocation& invocation, OutputFile& file)
      : format_(invocation.format),
        file_(file),
        connection_(invocation.destination),
        stub_(v1::Jobs::NewStub(connection_.channel())) {}

  template <typename Request, typename Reply>
  Reply call(grpc::Status (v1::Jobs::Stub::*method)(grpc::ClientContext*, const Request&, Reply*),
             const Request& request) {
    Reply reply;
    connection_.check(((*stub_).*method)(connection_.context().get(), request, &reply));
    return reply;
  }

  static v1::JobRequest named(const std::string& id) {
    v1::JobRequest request;
    request.set_id(checked_text(id, "the id"));
    return request;
  }

  void print(const v1::Job& job) {
    v1::ListJobsReply one;
    *one.add_jobs() = job;
    print_listing(job, one, format_, file_);
  }

  void list() {
    const v1::ListJobsReply reply = list_all(connection_, *stub_, &v1::Jobs::Stub::List);
    print_listing(reply, reply, format_, file_);
  }

  v1::Job watch(const std::string& id) {
    const auto context = connection_.context();
    const auto stream = stub_->Watch(context.get(), named(id));
    ProgressBar bar;
    v1::Job last;
    for (v1::Job job; stream->Read(&job); last = job) {
      bar.show(fmt::format("{} of {}", job.finished(), job.items()), static_cast<double>(job.finished()) / job.items());
    }
    connection_.check(stream->Finish());
    return last;
  }

  ExitStatus results(const v1::Job& job) {
    ResultPrinter printer(job, format_, file_);
    v1::ResultsRequest request;
    request.set_id(job.id());
    request.set_blocks(true);
    const auto context = connection_.context();
    const auto stream = stub_->Results(context.get(), request);
    for (v1::ItemResult result; stream->Read(&result);) printer.take(result);
    connection_.check(stream->Finish());
    const ExitStatus status = printer.finish();
    if (job.finished() == job.items()) return status;
    fmt::print(stderr, "waveport: warning: only {} of the job's {} items have finished\n", job.finished(), job.items());
    return kFailed;
  }

 private:
  Format format_;
  OutputFile& file_;
  Connection connection_;
  std::unique_ptr<v1::Jobs::Stub> stub_;
};

}  // namespace

ExitStatus run_submit(const Invocation& invocation, OutputFile& file) {
  v1::SubmitRequest request = invocation.query ? v1::SubmitRequest() : read_batch(invocation);
  if (invocation.query) *request.add_queries() = *invocation.query;
  request.set_request_id(checked_text(invocation.request_id, "--request-id"));
  JobClient client(invocation, file);
  const v1::Job job = client.call(&v1::Jobs::Stub::Submit, request);
  if (invocation.wait || invocation.destination.server.empty()) return client.results(client.watch(job.id()));
  client.print(job);
  return kAnswered;
}

ExitStatus run_jobs(const Invocation& invocation, OutputFile& file) {
  using Stub = v1::Jobs::Stub;
  JobClient client(invocation, file);
  const std::string& command = invocation.command;
  if (command == "jobs list") client.list();
  for (const std::string& id : invocation.operands) {
    if (command == "jobs get") client.print(client.call(&Stub::Get, JobClient::named(id)));
    if (command == "jobs cancel") client.print(client.call(&Stub::Cancel, JobClient::named(id)));
    if (command == "jobs delete") client.call(&Stub::Delete, JobClient::named(id));
    if (command == "jobs results") return client.results(client.call(&Stub::Get, JobClient::named(id)));
    if (command == "jobs watch") {
      const v1::Job job = client.watch(id);
      client.print(job);
      return job.state() == v1::JOB_STATE_SUCCEEDED ? kAnswered : kFailed;
    }
  }
  if (command == "jobs delete" && invocation.format == Format::kJson) file.write("{}\n");
  return kAnswered;
}

}  // namespace waveport::client
