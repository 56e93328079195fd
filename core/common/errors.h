#pragma once

#include <stdexcept>
#include <string>

namespace waveport {

/// What went wrong, as far as a caller can act on it. server/rpc/status.cpp turns each into a status code.
enum class Fault {
  kInvalidInput = 1,
  kLimitExceeded,
  kNotFound,
  kCancelled,
  kTimedOut,
  kBusy,
  kUnauthenticated,
  kSolveFailed,
  kStorageFailed,
  kBrokenInvariant,  ///< Only names a BrokenInvariant as it leaves a worker. No Error has it.
};

class Error : public std::runtime_error {
 public:
  Error(Fault fault, const std::string& message) : std::runtime_error(message), fault_(fault) {}
  [[nodiscard]] Fault fault() const { return fault_; }
  /// Whether another domain might not meet it.
  [[nodiscard]] bool is_of_the_domain() const {
    return fault_ == Fault::kInvalidInput || fault_ == Fault::kSolveFailed || fault_ == Fault::kLimitExceeded;
  }

 private:
  Fault fault_;
};

template <Fault kFault>
class ErrorOf : public Error {
 public:
  explicit ErrorOf(const std::string& message) : Error(kFault, message) {}
};

using InvalidInput = ErrorOf<Fault::kInvalidInput>;
using LimitExceeded = ErrorOf<Fault::kLimitExceeded>;
using NotFound = ErrorOf<Fault::kNotFound>;
using Cancelled = ErrorOf<Fault::kCancelled>;
using TimedOut = ErrorOf<Fault::kTimedOut>;
using Busy = ErrorOf<Fault::kBusy>;
using Unauthenticated = ErrorOf<Fault::kUnauthenticated>;
using SolveFailed = ErrorOf<Fault::kSolveFailed>;
using StorageFailed = ErrorOf<Fault::kStorageFailed>;

/// The limit is worker_memory, so a server with more might succeed.
struct MemoryExceeded : LimitExceeded {
  using LimitExceeded::LimitExceeded;
};

/// A fault in the program itself. It is no Error, so the code that tries another way after an Error never swallows it.
struct BrokenInvariant : std::logic_error {
  using std::logic_error::logic_error;
};

/// Checks something that the program itself should have made true, in every build. A breach fails the request,
/// where carrying on could give a wrong number in silence.
inline void require(bool holds, const char* invariant) {
  if (!holds) throw BrokenInvariant(std::string("a fault in Waveport: it is not true that ") + invariant);
}

/// Throws the typed error for `fault`, for one that has crossed a process boundary.
[[noreturn]] void raise(Fault fault, const std::string& message);

}  // namespace waveport
