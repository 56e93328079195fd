#include "client/system/connection.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <grpc/grpc.h>
#include <grpcpp/create_channel.h>
#include <grpcpp/create_channel_posix.h>
#include <sys/socket.h>
#include <unistd.h>

#include "client/input/domain_file.h"
#include "client/system/cleanup.h"
#include "client/system/sibling.h"
#include "proto/grpc_versions.h"

namespace waveport::client {
namespace {

/// During a call, a silent server is pinged after the first time, and given up if it has not answered after the second.
/// Shorter times notice a dead connection sooner, and may give up on a server that is only overloaded.
constexpr int kPingMilliseconds = 10'000, kPingAnswerMilliseconds = 20'000;

/// Starts a server on one end of a pair of Unix sockets, and returns the other. A pair has no name that another
/// user could find or that could be left behind, and needs no waiting for the server to listen.
int start_private_server(const std::string& cache) {
  std::array<int, 2> sockets{};
  std::array<int, 2> lifeline{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, sockets.data()) != 0 ||
      pipe2(lifeline.data(), O_CLOEXEC) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot connect a private server");
  }
  std::vector<std::string> words{"waveport-server", "--private"};
  if (!cache.empty()) words.push_back("--cache=" + cache);
  // It must not hold our standard output open, so it gets standard error there.
  const pid_t id = start_sibling(words, {{lifeline[0], STDIN_FILENO}, {STDERR_FILENO, STDOUT_FILENO}, {sockets[1], 3}});
  cleanup::own_server(id, lifeline[1]);
  close(lifeline[0]);
  close(sockets[1]);
  return sockets[0];
}

std::string read_token(const std::string& file) {
  const char* usual = std::getenv("WAVEPORT_TOKEN");  // NOLINT(concurrency-mt-unsafe)
  std::string token = !file.empty() ? read_file(file, 4096, "max_token_bytes") : usual != nullptr ? usual : "";
  token.erase(token.find_last_not_of(" \t\r\n") + 1);
  if (std::ranges::any_of(token, [](char c) { return c < '!' || c > '~'; }))
    refuse("the token must be one word of ASCII");
  return token;
}

}  // namespace

Connection::Connection(const Destination& destination) : destination_(destination) {
  const int socket = destination.server.empty() ? start_private_server(destination.cache) : -1;
  grpc_init();  // Never undone: taking gRPC's threads down would only delay the exit.
  redirect_grpc_log([](std::string_view /*message*/) {});  // The status says the same, once.
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  if (socket >= 0) {
    channel_ = grpc::CreateCustomInsecureChannelFromFd("private", socket, arguments);
    return;
  }
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, kPingMilliseconds);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, kPingAnswerMilliseconds);
  arguments.SetInt(kGrpcPingTimeoutArgument, kPingAnswerMilliseconds);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);  // A watcher sends nothing else for hours.
  token_ = read_token(destination.token_file);
  std::shared_ptr<grpc::ChannelCredentials> credentials = grpc::InsecureChannelCredentials();
  const auto is = [&](std::string_view prefix) { return destination.server.starts_with(prefix); };
  if (destination.tls || !destination.ca_file.empty()) {
    const std::string& file = destination.ca_file;
    credentials = grpc::SslCredentials({file.empty() ? "" : read_file(file, 1 << 22, "max_certificate_bytes"), "", ""});
  } else if (!token_.empty() && !is("unix:") && !is("127.") && !is("localhost:") && !is("[::1]")) {
    fmt::print(stderr, "waveport: warning: the token is sent unencrypted; give --tls or --ca-file\n");
  }
  channel_ = grpc::CreateCustomChannel(destination.server, credentials, arguments);
}

Connection::~Connection() { cleanup::end_server(); }

std::unique_ptr<grpc::ClientContext> Connection::context() const {
  auto context = std::make_unique<grpc::ClientContext>();
  if (!token_.empty()) context->AddMetadata("authorization", "Bearer " + token_);
  if (destination_.timeout > 0) {
    context->set_deadline(start_ + std::chrono::microseconds(static_cast<std::int64_t>(1e6 * destination_.timeout)));
  }
  return context;
}

void Connection::check(const grpc::Status& status, const std::string& source) const {
  const std::string& message = status.error_message();
  switch (status.error_code()) {
    case grpc::OK:
      return;
    case grpc::INVALID_ARGUMENT:
    case grpc::OUT_OF_RANGE:
    case grpc::NOT_FOUND:
      refuse(message.starts_with("line ") && !source.empty() ? source + ": " + message : message);
    case grpc::DEADLINE_EXCEEDED:
      // The server says the same of a time limit, in words of its own.
      if (message.contains("time limit")) throw Failure(kFailed, message);
      throw Failure(kFailed, fmt::format("the deadline passed: no answer within {:g} s", destination_.timeout));
    case grpc::UNAUTHENTICATED:
      throw Failure(kFailed, message + "; give yours with --token-file or WAVEPORT_TOKEN");
    case grpc::UNAVAILABLE:
      if (destination_.server.empty()) throw Failure(kFailed, "the private server stopped");
      if (is_unanswered_ping(message)) {
        throw Failure(kFailed, fmt::format("the server at {} has stopped answering, or the connection to it has died",
                                           destination_.server));
      }
      throw Failure(kFailed, fmt::format("cannot reach a server at {}: {}", destination_.server, message));
    default:
      throw Failure(kFailed, message.empty()
                                 ? fmt::format("the server answered with status {}", int{status.error_code()})
                                 : message);
  }
}

}  // namespace waveport::client
