#include <fmt/core.h>

#include "client/commands/commands.h"
#include "client/commands/listing.h"
#include "client/input/arguments.h"
#include "client/input/batch_file.h"
#include "client/output/numbers.h"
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
        stub_(v1::Jobs::NewStub(connection_.channel())),
        printer_(format_, file) {}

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
    if (format_ == Format::kJson) {
      std::string text = "{\"job\":";
      append_json(text, job);
      file_.write(text + ",\"items\":[\n");
    }
    v1::ResultsRequest request;
    request.set_id(job.id());
    request.set_blocks(true);
    const auto context = connection_.context();
    const auto stream = stub_->Results(context.get(), request);
    for (v1::ItemResult result; stream->Read(&result);) take(result);
    connection_.check(stream->Finish());
    if (format_ == Format::kJson) file_.write("]}\n");
    if (job.finished() == job.items()) return status_;
    fmt::print(stderr, "waveport: warning: only {} of the job's {} items have finished\n", job.finished(), job.items());
    return kFailed;
  }

 private:
  void begin_item(const v1::ItemResult& result, const std::string& title) {
    const std::map<std::string, double> parameters(result.parameters().begin(), result.parameters().end());
    std::string names = "item,";
    std::string cells = fmt::format("{},", result.item());
    std::string json;
    for (const auto& [name, value] : parameters) {
      names += csv_text(name) + ',';
      cells += exact(value) + ',';
      append_json(json += json.empty() ? "" : ",", name);
      json += ':' + exact(value);
    }
    printer_.set_prefix(names, cells);
    if (format_ == Format::kTable) file_.write(fmt::format("{}{}\n", item_ < 0 ? "" : "\n", title));
    if (format_ == Format::kJson) {
      file_.write(fmt::format(R"({}{{"item":{},"parameters":{{{}}},"{}":)", item_ < 0 ? "" : ",", result.item(), json,
                              result.has_failure() ? "failure" : "answer"));
    }
    item_ = result.item();
    whole_.Clear();
  }

  void take(const v1::ItemResult& result) {
    const std::string settings = settings_text(result.parameters());
    const std::string title = fmt::format("item {}{}", result.item(), settings.empty() ? "" : " (" + settings + ")");
    if (result.item() != item_) begin_item(result, title);
    const v1::Event& event = result.event();
    if (result.has_failure()) {
      fmt::print(stderr, "waveport: {}: {}\n", title, result.failure().message());
      std::string text;
      if (format_ == Format::kJson) append_json(text, result.failure());
      file_.write(format_ == Format::kTable ? "Failed: " + result.failure().message() + '\n' : text);
      status_ = kFailed;
    } else if (event.has_part() || event.has_answer()) {
      whole_.mutable_answer()->MergeFrom(event.has_part() ? event.part() : event.answer());
    } else {
      printer_.take(event);
    }
    if (event.has_answer()) {
      printer_.take(whole_);
      if (conclude(whole_.answer(), title + ": ") == kIncomplete && status_ == kAnswered) status_ = kIncomplete;
    }
    if (format_ == Format::kJson && (event.has_answer() || result.has_failure())) file_.write("}\n");
  }

  Format format_;
  OutputFile& file_;
  Connection connection_;
  std::unique_ptr<v1::Jobs::Stub> stub_;
  Printer printer_;
  int item_ = -1;
  v1::Event whole_;
  ExitStatus status_ = kAnswered;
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
