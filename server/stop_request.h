#pragma once

#include "server/runtime/child.h"

namespace waveport::server {

/// What tells the server to stop: a signal, or for a private server the end of its standard input. It must be made
/// before any thread starts, so that they all inherit the blocking of those signals.
class StopRequest {
 public:
  explicit StopRequest(bool watches_input);

  [[nodiscard]] bool has_come() const { return comes_within(0); }
  void wait() const;

 private:
  [[nodiscard]] bool comes_within(int milliseconds) const;

  Descriptor signals_;
  bool watches_input_;
};

}  // namespace waveport::server
