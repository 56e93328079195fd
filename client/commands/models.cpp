#include "client/commands/commands.h"
#include "client/commands/listing.h"
#include "client/input/arguments.h"
#include "waveport/v1/models.grpc.pb.h"

namespace waveport::client {

ExitStatus run_models(const Invocation& invocation, OutputFile& file) {
  const Connection connection(invocation.destination);
  const auto stub = v1::Models::NewStub(connection.channel());
  if (invocation.command == "models list") {
    const v1::ListModelsReply reply = list_all(connection, *stub, &v1::Models::Stub::List);
    print_listing(reply, reply, invocation.format, file);
    return kAnswered;
  }
  for (const std::string& id : invocation.operands) {
    v1::DeleteModelRequest request;
    v1::DeleteModelReply reply;
    request.set_id(checked_text(id, "the id"));
    connection.check(stub->Delete(connection.context().get(), request, &reply));
  }
  if (invocation.format == Format::kJson) file.write("{}\n");
  return kAnswered;
}

}  // namespace waveport::client
