// What differs between the versions of gRPC that the programs are built with.
#pragma once

#include <grpc/support/log.h>
#include <grpcpp/grpcpp.h>

#include <string_view>

// Version 1.65 handed its log to Abseil.
#if GRPC_CPP_VERSION_MAJOR * 1000 + GRPC_CPP_VERSION_MINOR >= 1065
#define WAVEPORT_GRPC_LOGS_BY_ABSEIL
#include <absl/log/globals.h>
#include <absl/log/initialize.h>
#include <absl/log/log_sink.h>
#include <absl/log/log_sink_registry.h>
#endif

namespace waveport {

/// Newer versions wait this long for the answer to a ping, in place of GRPC_ARG_KEEPALIVE_TIMEOUT_MS. Set both.
inline constexpr const char* kGrpcPingTimeoutArgument = "grpc.http2.ping_timeout_ms";

/// Whether the message of an UNAVAILABLE status says that a ping went unanswered.
[[nodiscard]] inline bool is_unanswered_ping(std::string_view message) {
  return message.contains("keepalive") || message.contains("ping timeout");
}

/// Sends gRPC's errors to `take` in place of standard error. Call it once, after grpc_init.
inline void redirect_grpc_log(void (*take)(std::string_view message)) {
  static const auto taker = take;
#ifdef WAVEPORT_GRPC_LOGS_BY_ABSEIL
  struct Sink : absl::LogSink {
    void Send(const absl::LogEntry& entry) override { taker(entry.text_message()); }
  };
  absl::InitializeLog();
  absl::SetMinLogLevel(absl::LogSeverityAtLeast::kError);
  absl::SetStderrThreshold(absl::LogSeverityAtLeast::kFatal);
  absl::AddLogSink(new Sink);  // gRPC's threads may log until the process ends.
#else
  gpr_set_log_function([](gpr_log_func_args* entry) { taker(entry->message); });
#endif
}

}  // namespace waveport
