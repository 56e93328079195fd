#include "client/commands/commands.h"
#include "client/health.grpc.pb.h"

namespace waveport::client {

ExitStatus run_health(const Invocation& invocation, OutputFile& file) {
  namespace health = grpc::health::v1;
  const Connection connection(invocation.destination);
  health::HealthCheckResponse reply;
  connection.check(health::Health::NewStub(connection.channel())->Check(connection.context().get(), {}, &reply));
  const std::string& status = health::HealthCheckResponse::ServingStatus_Name(reply.status());
  file.write(invocation.format == Format::kJson ? R"({"status":")" + status + "\"}\n" : status + '\n');
  return reply.status() == health::HealthCheckResponse::SERVING ? kAnswered : kFailed;
}

}  // namespace waveport::client
