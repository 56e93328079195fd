#pragma once

#include <stdexcept>
#include <string>

namespace waveport::client {

enum ExitStatus { kAnswered = 0, kFailed = 1, kBadInput = 2, kIncomplete = 3 };

/// Ends the command with a message and a status.
class Failure : public std::runtime_error {
 public:
  Failure(ExitStatus status, const std::string& message) : std::runtime_error(message), status_(status) {}
  [[nodiscard]] ExitStatus status() const { return status_; }

 private:
  ExitStatus status_;
};

[[noreturn]] inline void refuse(const std::string& message) { throw Failure(kBadInput, message); }

}  // namespace waveport::client
