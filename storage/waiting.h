#pragma once

#include <functional>

namespace waveport::storage {

/// While it lives, this thread calls `check` whenever it waits for another process to release a cache. The check may
/// throw to end the wait, so that a request's deadline holds however deep in a store the wait is.
class WaitCheck {
 public:
  /// `check` must outlive it.
  explicit WaitCheck(const std::function<void()>& check);
  ~WaitCheck();
  WaitCheck(const WaitCheck&) = delete;
  WaitCheck& operator=(const WaitCheck&) = delete;

 private:
  const std::function<void()>* outer_;
};

/// Makes this thread's check, and sleeps before the next try for a lock that has been awaited for `seconds`.
void pause_for_lock(double seconds);

}  // namespace waveport::storage
