#include "server/rpc/status.h"

#include <array>

#include "core/common/errors.h"
#include "core/common/text.h"

namespace waveport::server {
namespace {

grpc::StatusCode code_of(Fault fault) {
  switch (fault) {
    case Fault::kInvalidInput:
      return grpc::INVALID_ARGUMENT;
    case Fault::kLimitExceeded:
      return grpc::OUT_OF_RANGE;
    case Fault::kNotFound:
      return grpc::NOT_FOUND;
    case Fault::kCancelled:
      return grpc::CANCELLED;
    case Fault::kTimedOut:
      return grpc::DEADLINE_EXCEEDED;
    case Fault::kBusy:
      return grpc::RESOURCE_EXHAUSTED;
    case Fault::kUnauthenticated:
      return grpc::UNAUTHENTICATED;
    case Fault::kStorageFailed:
      return grpc::FAILED_PRECONDITION;
    case Fault::kSolveFailed:
    case Fault::kBrokenInvariant:
      break;
  }
  return grpc::INTERNAL;
}

}  // namespace

grpc::Status status_of(const std::exception& problem) {
  const auto* typed = dynamic_cast<const Error*>(&problem);
  return {typed != nullptr ? code_of(typed->fault()) : grpc::INTERNAL, printable(problem.what(), 2000)};
}

const char* name_of(grpc::StatusCode code) {
  constexpr std::array kNames{
      "OK",        "CANCELLED",      "UNKNOWN",           "INVALID_ARGUMENT",   "DEADLINE_EXCEEDED",
      "NOT_FOUND", "ALREADY_EXISTS", "PERMISSION_DENIED", "RESOURCE_EXHAUSTED", "FAILED_PRECONDITION",
      "ABORTED",   "OUT_OF_RANGE",   "UNIMPLEMENTED",     "INTERNAL",           "UNAVAILABLE",
      "DATA_LOSS", "UNAUTHENTICATED"};
  return kNames.at(code);
}

}  // namespace waveport::server
