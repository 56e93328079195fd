#include "core/common/errors.h"

namespace waveport {

void raise(Fault fault, const std::string& message) {
  switch (fault) {
    case Fault::kInvalidInput:
      throw InvalidInput(message);
    case Fault::kLimitExceeded:
      throw LimitExceeded(message);
    case Fault::kNotFound:
      throw NotFound(message);
    case Fault::kCancelled:
      throw Cancelled(message);
    case Fault::kTimedOut:
      throw TimedOut(message);
    case Fault::kBusy:
      throw Busy(message);
    case Fault::kUnauthenticated:
      throw Unauthenticated(message);
    case Fault::kStorageFailed:
      throw StorageFailed(message);
    case Fault::kBrokenInvariant:
      throw BrokenInvariant(message);
    case Fault::kSolveFailed:
      break;
  }
  throw SolveFailed(message);
}

}  // namespace waveport
